// The card that shows a command in place of the URL, when building the URL needs the service's secret.
import type { Wrapping } from '../../../lambdas/shared/query/source.ts';
import { copyOnClick } from '../../ui/clipboard.ts';
import { byId, create } from '../../ui/dom.ts';
import type { Draft } from '../draft.ts';
import { base } from '../result.ts';
import { commandOf, invocationOf, piecesOf, variablesOf, type WrittenFlag } from './invocation.ts';
import { yamlOf } from './yaml.ts';

const FORMS = ['command', 'yaml'] as const;

let chosen: (typeof FORMS)[number] = 'command';
let shown: { readonly draft: Draft; readonly wrapping: Wrapping } | undefined;

/** The sentences that say what to do with the text. */
function stepsOf(variables: readonly string[], flags: readonly WrittenFlag[], last: string): string {
  const list = new Intl.ListFormat('en');
  const files = flags.flatMap(([name, [value]]) => (name === 'data' && value?.startsWith('@') ? value.slice(1) : []));
  const first = [
    variables.length > 0 ? `Export ${list.format(variables)}. ` : '',
    files.length > 0 ? `Save ${files.length > 1 ? 'the bodies' : 'the body'} as ${list.format(files)}. ` : '',
  ].join('');
  return `${first}${first ? 'Then' : 'Now'} ${last}. It prints the URL.`;
}

function setupOf(draft: Draft, wrapping: Wrapping): { text: string; steps: string } {
  const invocation = invocationOf(draft);
  const { command, flags, cases = [] } = invocation;
  const variables = variablesOf(invocation);
  if (chosen === 'command') {
    const keeping = draft.name ? ['--name', draft.name, '--replace'] : [wrapping === 'short' ? '--short' : '--seal'];
    const steps = stepsOf(variables, flags, 'run this in your terminal');
    return { text: commandOf(invocation, [...keeping, '--base', base]), steps };
  }
  const apply = `put this below the line “links:” in urlwire.yaml, and run urlwire apply --base ${base}`;
  const steps = stepsOf(variables, [...flags, ...cases.flatMap(({ keys }) => keys)], apply);
  return { text: yamlOf(invocation, draft.name ?? `my-${command}`), steps };
}

function draw(): void {
  const { text, steps } = shown ? setupOf(shown.draft, shown.wrapping) : { text: '', steps: '' };
  const pieces = chosen === 'yaml' ? piecesOf(text) : text.split(/("\$\{\w+:\?\}")/);
  const isVariable = (piece: string, at: number) => at % 2 === 1 && piece !== '$$';
  byId('setup-text').replaceChildren(
    ...pieces.map((piece, at) => (isVariable(piece, at) ? create('span', { class: 'name' }, piece) : piece)),
  );
  byId('setup-steps').textContent = steps;
  byId('setup-text').hidden = text === '';
  byId<HTMLButtonElement>('copy-setup').disabled = text === '';
  for (const form of FORMS) byId(`as-${form}`).setAttribute('aria-pressed', String(form === chosen));
}

export function showSetup(draft: Draft, wrapping: Wrapping, warnings: readonly string[]): void {
  shown = { draft, wrapping };
  byId('setup-problem').textContent = '';
  byId('setup-advice').textContent = warnings.join('\n');
  draw();
}

export function showSetupProblem(problem: string): void {
  shown = undefined;
  byId('setup-problem').textContent = problem;
  byId('setup-advice').textContent = '';
  draw();
}

copyOnClick(byId('copy-setup'), () => byId('setup-text').textContent);
byId('to-setup').addEventListener('click', () => {
  byId('setup').scrollIntoView();
  byId('copy-setup').focus({ preventScroll: true });
});
for (const form of FORMS) {
  byId(`as-${form}`).addEventListener('click', () => {
    chosen = form;
    draw();
  });
}
