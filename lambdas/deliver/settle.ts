// Puts a try's result on record: the link's pause, and then the call's next try or its end.
import { bytesOf } from '../shared/base/bytes.ts';
import type { CallTry } from '../storage/api.ts';
import { releaseClaim } from '../storage/calls/claim.ts';
import { handOver } from '../storage/calls/hand-over.ts';
import { newCallId } from '../storage/calls/id.ts';
import { eventOfAnswer, type KeptEvent, posted } from '../storage/calls/kept-event.ts';
import type { CallRecord } from '../storage/calls/record.ts';
import { type Line, lineOf } from '../storage/calls/state.ts';
import { isLinkId } from '../storage/link-record.ts';
import { pauseAfter, resumeAfter, waitMs } from './backoff.ts';
import { logRefusal, type WorkerContext } from './context.ts';
import type { AttemptResult } from './deliverer.ts';
import type { LeasedCall } from './lease.ts';
import { linkOptions } from './link-options.ts';

/** Without `wire.order`, a call that meets this many 429s in a row goes behind the others. */
const MAX_THROTTLED = 3;

/** Resolves to the end of the pause, if the try has caused one. */
async function updatePause(
  { context, call }: LeasedCall,
  line: Line,
  result: AttemptResult,
): Promise<number | undefined> {
  const { lastTry, outcome, retryAfter = 0 } = result;
  const state = lineOf(context.calls, call.link);
  if (lastTry?.status === 429) {
    if ((await linkOptions(context, call.link)).retry === undefined) return undefined;
    const now = context.now();
    let pause: Line = {};
    // Many tries may meet a 429 together, and only those that lengthen the pause compete to write it.
    await state.change((read) => {
      pause = pauseAfter(read, lastTry, retryAfter, now);
      return pause.pausedUntil === read.pausedUntil ? undefined : pause;
    });
    return pause.pausedUntil;
  }
  const resumed = (read: Line) => lastTry && resumeAfter(read, lastTry, outcome === 'delivered');
  if (resumed(line)) await state.change(resumed);
  return undefined;
}

/** How a call changes to wait for its next try. */
async function waitingFields({ context, call }: LeasedCall, result: AttemptResult, pausedUntil?: number) {
  const { attempts, excused = 0, throttled = 0 } = call;
  const now = context.now();
  if (result.cutShortBy === 'shutdown') return { nextAt: now, excused: excused + 1 };
  // The try may have failed because the store cannot read the link. In doubt, the call keeps its turn.
  const { inOrder = false } = call.inLine ? await linkOptions(context, call.link).catch(() => ({ inOrder: true })) : {};
  const notBefore = Math.max(result.retryAfter ?? 0, pausedUntil ?? 0);
  const nextAt = Math.max(notBefore, now + waitMs(attempts + (result.lastTry ? 1 : 0) - excused, inOrder));
  const crashes = result.cutShortBy && call.crashes;
  if (pausedUntil === undefined) return { nextAt, crashes, throttled: undefined };
  const paused = { crashes, throttled: throttled + 1, inLine: true };
  if (inOrder || paused.throttled < MAX_THROTTLED) return { ...paused, nextAt: notBefore, excused: excused + 1 };
  return { ...paused, nextAt, place: newCallId(now) };
}

/** @param cause why the last try failed */
export function outOfTime({ at, deadline = at }: CallRecord, cause = '', retryAfter = 0): string {
  // A replay on a link without `wire.retry` has only its one try.
  if (deadline === at) return cause;
  const why = retryAfter > deadline ? 'Its Retry-After points past the deadline.' : 'The retry time ran out.';
  return `${cause} ${why}`.trimStart();
}

/** These errors name a template's paths and filters, and a notice holds nothing of the definition. */
const TEMPLATE_ERROR = /^(bad-template|bad-filter|missing-value|template-[a-z-]+): .*/s;

async function noticeOf({ links }: WorkerContext, call: CallRecord): Promise<KeptEvent> {
  const { link, id, at, attempts, status = null } = call;
  const reason = call.reason?.replace(TEMPLATE_ERROR, '$1: The request cannot be made from this event.');
  const name = (await links.get(link))?.name ?? null;
  const notice = JSON.stringify({ name, call: id, at, attempts, status, reason });
  return posted([['content-type', 'application/json']], bytesOf(notice));
}

async function endingOf({ context, call }: LeasedCall, result: AttemptResult): Promise<CallRecord['ending']> {
  const at = context.now();
  if (result.handsOver) return { option: 'then', to: result.handsOver.to, at };
  if (result.outcome !== 'failed' || call.handedBy === 'failure') return undefined;
  const { onFailure } = await linkOptions(context, call.link);
  return isLinkId(onFailure) ? { option: 'failure', to: onFailure, at } : undefined;
}

/** Nothing comes back to a call that has ended, so all else is done first, in steps that can be repeated. */
async function end(leased: LeasedCall, { outcome, reason, handsOver }: AttemptResult, lastTry?: CallTry) {
  const { context } = leased;
  const { ending, claim } = leased.call;
  const isUnsent = claim !== undefined && outcome !== 'delivered' && outcome !== 'duplicate';
  if ((ending || isUnsent) && !(await leased.renew())) return false;
  // After a crash here, the call claims its value again.
  if (isUnsent) await releaseClaim(context.calls, leased.call);
  const event =
    ending?.option === 'failure' ? await noticeOf(context, leased.call) : handsOver && eventOfAnswer(handsOver.answer);
  const refusal = ending && event && (await handOver(context, leased.call, ending, event));
  if (refusal) logRefusal(context, leased.call, refusal);
  else await handsOver?.poll?.remember(handsOver.answer);
  const ended = { outcome, reason, endedAt: ending?.at ?? context.now() };
  return leased.write({ ...ended, nextAt: undefined, lease: undefined, ending: undefined }, lastTry);
}

/**
 * Resolves to false if the call has become another worker's. Can be repeated if it rejects.
 * @param line as it was before the try
 */
export async function settle(leased: LeasedCall, line: Line, result: AttemptResult): Promise<boolean> {
  if (leased.call.ending) return end(leased, { ...result, reason: leased.call.reason });

  const pausedUntil = await updatePause(leased, line, result);
  let { reason } = result;
  if (result.retryable) {
    const waiting = await waitingFields(leased, result, pausedUntil);
    if (result.cutShortBy === 'shutdown' || waiting.nextAt <= (leased.call.deadline ?? 0))
      return leased.write({ ...waiting, reason, lease: undefined }, result.lastTry);
    reason = outOfTime(leased.call, reason, result.retryAfter);
  }
  const ending = await endingOf(leased, result);
  if (!ending) return end(leased, { ...result, reason }, result.lastTry);
  // The new call's id holds this call's end, which must therefore be on record before that call is made.
  return (await leased.write({ ending, reason }, result.lastTry)) && end(leased, { ...result, reason });
}
