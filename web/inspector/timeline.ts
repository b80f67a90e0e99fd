// What became of a call, and why.
import type { CallDetails, CallSummary, CallTry, Outcome } from '../../lambdas/storage/api.ts';
import type { LinkView } from '../../lib/link-views.ts';
import { button, create, formatCount } from '../ui/dom.ts';
import { fragmentOf } from './address.ts';
import { api, NotFound } from './api.ts';
import { toastFailure } from './notices.ts';
import { countdown, counted, drawTime, visible } from './text.ts';

const TONES: Partial<Record<Outcome, string>> = {
  answered: 'good',
  delivered: 'good',
  pending: 'waiting',
  refused: 'bad',
  failed: 'bad',
};

export const badge = ({ outcome }: CallSummary): HTMLElement =>
  create('span', { class: `badge ${TONES[outcome] ?? ''}` }, outcome);

/** `wire.if 2` becomes `filter 2`: users write `--if`, and rarely see the parameter's name. */
export const plainReason = (reason: string): string => reason.replace(/^wire\.if (?=\d+$)/, 'filter ');

const SKIPPED_BY = new Map([
  ['template', 'the template skipped it'],
  ['wire.each', 'the list in wire.each is empty or missing'],
]);

function sentenceOf({ outcome, reason = '', status, attempts, tryingSince, replayedBy }: CallDetails): string {
  const tries = counted(attempts, 'try', 'tries');
  switch (outcome) {
    case 'answered':
      return 'The link answered it, and sent nothing on.';
    case 'refused':
      return 'It failed the signature check, so its body was not kept.';
    case 'skipped':
      return `Nothing was sent: ${SKIPPED_BY.get(reason) ?? `${plainReason(reason)} does not hold`}.`;
    case 'duplicate':
      return 'Nothing was sent, because its wire.once value had been seen before.';
    case 'split':
      return 'Each element of its list became a call of its own.';
    case 'pending':
      if (tryingSince !== undefined) return 'It is being sent.';
      return attempts === 0 ? 'It is waiting for its first try.' : `It has had ${tries}, and will be tried again.`;
    case 'delivered':
      return `The target answered ${status}${attempts > 1 ? `, after ${tries}` : ''}.`;
    case 'failed':
    case 'cancelled':
      return replayedBy ? 'Its event has been replayed.' : 'It will not be tried again.';
  }
}

function drawTry({ at, durationMs, status, error = '', answer }: CallTry, index: number): HTMLElement {
  const [, code = error, text = answer] = /^([\w-]+): (.*)/s.exec(error) ?? [];
  const isSuccess = status !== undefined && status >= 200 && status < 300;
  return create(
    'li',
    {},
    create('strong', { class: isSuccess ? undefined : 'bad' }, visible(String(status ?? code))),
    create('span', { class: 'hint' }, `try ${index + 1} · ${formatCount(Math.round(durationMs))} ms · `),
    drawTime(at),
    ...(text ? [create('pre', { tabindex: '0' }, visible(text))] : []),
  );
}

function drawNextStep({ tryingSince, nextAt }: CallSummary, pausedUntil = 0): HTMLElement[] {
  const step = (at: number, ...text: (Node | string)[]) => [
    create('li', {}, create('strong', {}, ...text), drawTime(at)),
  ];
  if (tryingSince !== undefined) return step(tryingSince, 'A try is under way');
  if (nextAt === undefined) return [];
  if (pausedUntil >= nextAt) return step(pausedUntil, "The link's pause ends ", countdown(pausedUntil));
  return nextAt > Date.now()
    ? step(nextAt, 'Next try ', countdown(nextAt))
    : step(nextAt, 'Waiting for its turn, due since');
}

function isOfLastTry({ reason = '', tries }: CallDetails): boolean {
  const { status, error } = tries.at(-1) ?? {};
  return reason === error || (status !== undefined && reason.endsWith(` ${status}.`));
}

/** A call names the one that handed it over, but not that one's link. */
async function goToFirstCall({ handedBy }: LinkView, call: string): Promise<void> {
  for (const link of handedBy) {
    try {
      await api.call(link, call);
      return location.assign(fragmentOf({ link, call }));
    } catch (error) {
      if (!(error instanceof NotFound)) throw error;
    }
  }
  throw new Error('That call has expired, or its link no longer hands events to this one.');
}

function drawFacts(link: LinkView, call: CallDetails): HTMLElement {
  const { id, at, outcome, reason, replayOf, replayedBy, splitFrom, handedFrom, item } = call;
  const line = create(
    'p',
    { class: 'hint' },
    drawTime(at),
    ` · call ${id}`,
    item === undefined ? '' : ` · item ${item}`,
  );
  const related = {
    'split from': splitFrom,
    'a replay of': replayOf,
    'replayed as': replayedBy,
    'a duplicate of': outcome === 'duplicate' ? reason : undefined,
  };
  for (const [relation, other] of Object.entries(related)) {
    if (other) line.append(` · ${relation} `, create('a', { href: fragmentOf({ link: link.id, call: other }) }, other));
  }
  if (handedFrom) {
    const go = () => goToFirstCall(link, handedFrom).catch(toastFailure);
    line.append(' · handed over by ', button(handedFrom, go, { class: 'reference' }));
  }
  return line;
}

export function drawTimeline(link: LinkView, call: CallDetails, pausedUntil: number | undefined): Node[] {
  const { id, outcome, reason } = call;
  const steps = [...call.tries.map(drawTry), ...drawNextStep(call, pausedUntil)];
  // A try shows its own status or error.
  const isReasonShown = outcome === 'skipped' || outcome === 'duplicate' || reason === undefined || isOfLastTry(call);
  const explain = create('code', {}, visible(`urlwire explain ${link.name ?? link.id} --call ${id}`));
  return [
    create('p', {}, badge(call), visible(sentenceOf(call).trim())),
    ...(isReasonShown ? [] : [create('pre', {}, visible(reason))]),
    drawFacts(link, call),
    ...(steps.length > 0 ? [create('ol', { class: 'tries', 'aria-label': 'Tries' }, ...steps)] : []),
    ...(outcome === 'skipped' || outcome === 'failed'
      ? [create('p', { class: 'hint' }, "To see it go through today's filters and template, run ", explain)]
      : []),
  ];
}
