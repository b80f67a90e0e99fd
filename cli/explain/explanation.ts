// What a definition does, in words; with an event, what that event would cause.
import { isSet, type Option, type Options, optionsOf } from '../../lambdas/shared/definition/options.ts';
import { prepare } from '../../lambdas/shared/definition/prepare.ts';
import type { Definition } from '../../lambdas/shared/definition/read.ts';
import { formatDuration } from '../../lambdas/shared/definition/times.ts';
import { type Incoming, visibleRequest, WebhookEvent } from '../../lambdas/shared/event/event.ts';
import { checkDefinition } from '../../lambdas/shared/messages/check.ts';
import { reqRequest } from '../../lambdas/shared/messages/outgoing-request.ts';
import { pshbPlan, type RelayPlan, reqPlan } from '../../lambdas/shared/messages/plan.ts';
import type { Source } from '../../lambdas/shared/query/source.ts';
import { originOf } from '../../lambdas/shared/query/urls.ts';
import { formatTime, hasExpired } from '../../lambdas/shared/wrap/expiry.ts';
import { senderIn } from '../building/options.ts';
import type { LinkContext } from '../links/warnings.ts';
import { dryRun, type Explanation, type SampleEvent } from './dry-run.ts';
import { describeEcho, tryEcho } from './echo.ts';
import { lines, SAMPLE_HINT, showMessage, showRequest } from './text.ts';

function shownValue(option: Option, value: unknown, link: LinkContext | undefined): string {
  if (option.valueName === 'link') return link?.targets.get(String(value))?.name ?? String(value);
  switch (option.kind) {
    case 'switch':
      return '';
    case 'secret':
      return senderIn(option, String(value)).slice(0, -1);
    case 'delay':
      return `${value} s`;
    case 'duration':
      return formatDuration(Number(value));
    case 'choice':
    case 'text':
      return String(value);
  }
}

function optionLines({ kind, definition }: Definition, link: LinkContext | undefined): string[] {
  const values: Partial<Options> = definition;
  return optionsOf(kind)
    .filter(({ field }) => isSet(values[field]) && !(field === 'template' && values.liquid))
    .flatMap((option) => [values[option.field]].flat().map((value) => [option.label, shownValue(option, value, link)]))
    .map((parts) => `  ${parts.filter(Boolean).join(': ')}`);
}

const EMPTY_EVENT: Incoming = { method: '<method>', query: '', headers: {}, body: new Uint8Array() };

function explainRequest(read: Definition, plan: RelayPlan): string {
  const event = new WebhookEvent(EMPTY_EVENT);
  if (read.kind !== 'req' || !read.definition.template) return `It sends:\n\n${showRequest(plan, plan.request(event))}`;
  // The target is shown as it was written, since a parsed URL would have its placeholders escaped.
  const { url } = read.definition;
  const request = reqRequest(
    { ...read.definition, url: originOf(url), template: false, liquid: false },
    plan.source,
    event,
  );
  return `${SAMPLE_HINT}\nIt sends:\n\n${showMessage(`${request.method} ${url}`, request)}`;
}

export async function explain(
  source: Source,
  link: LinkContext | undefined,
  sample?: SampleEvent,
): Promise<Explanation> {
  const incoming = sample && visibleRequest(source, sample.incoming);
  await prepare(source, incoming);
  const read = checkDefinition(source);
  const { route, wrapping, expires, warnings } = source;
  const facts = [
    `A ${wrapping} ${route} URL.`,
    ...optionLines(read, link),
    expires !== undefined && `It ${hasExpired(expires) ? 'expired' : 'expires'} at ${formatTime(expires)}.`,
    ...[...warnings, ...(link?.warnings ?? [])].map((warning) => `Warning: ${warning}`),
  ];
  const told = (action: string) => ({ text: lines([...facts, action]), error: undefined });
  if (read.kind === 'gadget') return told(`It answers with a gadget for ${read.definition.destinationUrl}`);
  if (read.kind === 'echo')
    return told(incoming ? await tryEcho(read.definition, source, incoming) : describeEcho(read.definition, source));
  const plan = read.kind === 'req' ? reqPlan(source) : pshbPlan(source);
  if (!sample || !incoming) return told(explainRequest(read, plan));
  const { text, error } = dryRun(plan, { ...sample, incoming });
  return { text: `${lines(facts)}\n\n${text}`, error };
}
