// Reads the paste box: a urlwire URL or a curl command.

import { messageOf, quote } from '../../lambdas/shared/base/errors.ts';
import { encodePath } from '../../lambdas/shared/base/percent.ts';
import { isSet } from '../../lambdas/shared/definition/options.ts';
import { simplestWrapping } from '../../lambdas/shared/definition/read.ts';
import { loadAndCheck } from '../../lambdas/shared/messages/check.ts';
import { splitUrl } from '../../lambdas/shared/query/address.ts';
import { openUrl } from '../../lambdas/shared/wrap/open-url.ts';
import { isCurlCommand, readCurl } from '../../lib/curl/read.ts';
import { type Files, requestOf } from '../../lib/curl/request.ts';
import { byId } from '../ui/dom.ts';
import { type Draft, mapSecrets } from './draft.ts';
import { optionValues } from './tabs/options.ts';
import { requestTab } from './tabs/request.ts';
import { contentValues, type Tab, type TabValues } from './tabs/tab.ts';

export interface Pasted {
  readonly tab: Tab;
  readonly values: TabValues;
  readonly isPacked: boolean;
  /** The pasted definition, to check that the fields hold all of it. */
  readonly draft?: Draft;
  readonly warnings: readonly string[];
}

async function refuseFile(name: string): Promise<never> {
  throw new Error(`This page cannot read ${quote(`@${name}`)}. Leave that flag out, and fill in its field below.`);
}

const NO_FILES: Files = { bytes: refuseFile, text: refuseFile };

async function readCommand(command: string): Promise<Pasted> {
  const { options, warnings } = readCurl(command);
  const request = await requestOf(options, NO_FILES);
  const { url, method = request.hasBody ? 'POST' : 'GET' } = request;
  if (request.headers.some(([name]) => /^(?:authorization|cookie)$|key|token/i.test(name))) {
    warnings.push('Its headers hold credentials, which anyone can read in the URL until it is sealed.');
  }
  const fields = { method, url, ...contentValues(request) };
  return { tab: requestTab, values: { fields }, isPacked: false, warnings };
}

async function refuseSealed(): Promise<never> {
  throw new Error('This URL is sealed. Its owner can read it with urlwire explain.');
}

async function readUrl(url: string, tabs: readonly Tab[]): Promise<Pasted> {
  const parts = splitUrl(url);
  const given = await openUrl(parts, refuseSealed);
  // The library builds plain URLs with options for a seal or link, to be wrapped later.
  const source = simplestWrapping(given.parameters) === 'plain' ? given : await openUrl(parts, refuseSealed, 'short');
  const draft = await loadAndCheck(source);
  const warnings = [...source.warnings];
  if (Object.values(mapSecrets(draft, String)).some(isSet)) warnings.push('Its secret is now a variable.');
  for (const tab of tabs) {
    const values = tab.valuesOf?.(draft);
    if (!values) continue;
    const sample = source.below ? { target: `/${encodePath(source.below)}` } : values.sample;
    const fields = { ...values.fields, ...optionValues(draft) };
    return { tab, values: { ...values, fields, sample }, isPacked: given.wrapping === 'packed', draft, warnings };
  }
  throw new Error('No tab can show this URL.');
}

/**
 * A paste opens at once, and typed text on Enter. The box keeps only text that could not be opened.
 *
 * @param open fills the form, and returns the status message
 */
export function setUpPasteBox(tabs: readonly Tab[], open: (pasted: Pasted) => string): void {
  const box = byId<HTMLTextAreaElement>('paste');
  const say = (textContent: string, className = 'hint') =>
    Object.assign(byId('paste-status'), { textContent, className });
  const submit = async () => {
    const text = box.value;
    if (text.trim() === '') return;
    try {
      const pasted = await (isCurlCommand(text) ? readCommand(text.trim()) : readUrl(text.trim(), tabs));
      if (text !== box.value) return;
      box.value = '';
      say(open(pasted));
    } catch (error) {
      if (text === box.value) say(messageOf(error), 'bad');
    }
  };
  // Selecting the old text makes the paste replace it.
  box.addEventListener('paste', () => box.select());
  box.addEventListener('input', (event) => {
    say(box.value && 'Press Enter to open it.');
    if (event instanceof InputEvent && event.inputType === 'insertFromPaste') void submit();
  });
  box.addEventListener('keydown', (event) => {
    if (event.key !== 'Enter' || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    void submit();
  });
}
