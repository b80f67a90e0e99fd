// One try of a kept call, with its link's current definition.

import { setTimeout as sleep } from 'node:timers/promises';
import { BoundedCache } from '../shared/base/bounded-cache.ts';
import { UrlwireError } from '../shared/base/errors.ts';
import { limits } from '../shared/base/limits.ts';
import type { HttpResponse } from '../shared/base/message.ts';
import { isRetryableStatus } from '../shared/base/status.ts';
import { WebhookEvent } from '../shared/event/event.ts';
import { errorLogFields, toUrlwireError } from '../shared/http/errors.ts';
import type { CallReport } from '../shared/http/report.ts';
import { decide } from '../shared/messages/decide.ts';
import { NO_CALL } from '../storage/calls/claim.ts';
import { callHash } from '../storage/calls/id.ts';
import { eventOf, incomingOf } from '../storage/calls/kept-event.ts';
import { type CallRecord, eventName } from '../storage/calls/record.ts';
import { type CallResult, reasonOf, resultOfAttempt } from '../storage/calls/result.ts';
import { findLiveLink, isLinkId, type LinkId, type LinkRecord, planOf } from '../storage/link-record.ts';
import { isRetryableError, retryAfterOf } from './backoff.ts';
import type { DeliveryLogEntry } from './context.ts';
import { type LeasedCall, leaseLost } from './lease.ts';
import { findDuplicate } from './once.ts';
import { checkIsFeed, type Poll, startPoll } from './poll.ts';
import { eventOfItem, split } from './split.ts';

export interface AttemptResult extends CallResult {
  /** Whether a failure may be temporary. */
  readonly retryable?: boolean;
  /** The time that the target's `Retry-After` names. */
  readonly retryAfter?: number | undefined;
  /** What cut the try short, if the target is not to blame. */
  readonly cutShortBy?: 'crash' | 'shutdown';
  /** The answer that `wire.then` hands over. */
  readonly handsOver?: { readonly to: LinkId; readonly answer: HttpResponse; readonly poll: Poll | undefined };
}

/** Three bodies of the full size. Once parsed, each takes up to eight times as much. */
const SHARED_EVENTS_BYTES = 3.1 * limits.body;
/** An element that takes longer than this to fill is followed by as long a rest. */
const SLOW_ELEMENT_MS = 25;

/** The most bytes that a call's body may hold. */
export const weightOf = ({ size, compressed }: CallRecord): number => (compressed ? limits.body : size);

async function readEvent({ context, call }: LeasedCall): Promise<WebhookEvent> {
  const event = await eventOf(context.calls, call);
  if (event) return new WebhookEvent(incomingOf(event, call.at));
  throw new UrlwireError('call-not-found', "The call's event is no longer kept.");
}

export class Deliverer {
  /** Without these, a list of 1,000 elements would be fetched and parsed 1,000 times. */
  readonly #sharedEvents = new BoundedCache<Promise<WebhookEvent>>(SHARED_EVENTS_BYTES);
  readonly #rests = new Map<LinkId, Promise<unknown>>();

  /** Never rejects: an error becomes a failed result. */
  async attempt(leased: LeasedCall, entry: DeliveryLogEntry): Promise<AttemptResult> {
    const { now } = leased.context;
    const at = now();
    const report: CallReport = {};
    try {
      return await this.#run(leased, entry, report, at);
    } catch (thrown) {
      const error = toUrlwireError(thrown);
      Object.assign(entry, errorLogFields(error));
      const retryable = isRetryableError(error.code);
      // A retryable error counts as a try even if nothing was sent, so that the waits grow.
      if (report.attempt || retryable) return { ...resultOfAttempt({ at, durationMs: now() - at, error }), retryable };
      return { outcome: 'failed', reason: reasonOf(error) };
    }
  }

  async #run(leased: LeasedCall, entry: DeliveryLogEntry, report: CallReport, at: number): Promise<AttemptResult> {
    const { context, call } = leased;
    const { links, relay, now } = context;
    const link = await findLiveLink(links, call.link, now());
    const event = (await this.#eventOf(leased)).with({ callHash: callHash(call.link, call.id) });
    const plan = await planOf(link, event.incoming);
    const { each, thenLink, every, within } = plan.options;
    if (each !== undefined && call.item === undefined) return split(context, call, each, plan.options, event);

    const to = isLinkId(thenLink) && !call.handedFrom ? thenLink : undefined;
    const poll = to && every !== undefined && !call.replayOf ? await startPoll(context, link) : undefined;
    const decideElement = () => decide(plan, eventOfItem(event, each, call));
    const decision = call.item === undefined ? decide(plan, event) : await this.#sharingCpu(link, decideElement);
    if (decision.kind === 'skip') return { outcome: 'skipped', reason: decision.by };

    const earlier = decision.once && (await findDuplicate(leased, decision.once, within));
    if (!(await leased.renew())) throw leaseLost();
    // A replay is sent regardless. It takes a free value so that the event it rescues is not sent again by a repeat.
    if (earlier !== undefined && call.replayOf === undefined)
      return { outcome: 'duplicate', reason: earlier === NO_CALL ? undefined : earlier };

    const headers = [['Urlwire-Delivery', call.id] as const, ...(poll?.conditions ?? [])];
    const body = to ? 'whole' : 'excerpt';
    const { answer } = await relay.send(plan, decision.request, { body, report, entry, headers, id: call.id, now });
    const result = resultOfAttempt({ ...report.attempt, at, durationMs: now() - at });
    if (await poll?.isUnchanged(answer)) return { outcome: 'delivered', lastTry: result.lastTry };
    if (result.outcome === 'delivered' && to && poll) await checkIsFeed(context, to, answer);
    if (result.outcome === 'delivered') return { ...result, handsOver: to && { to, answer, poll } };
    const retryAfter = retryAfterOf(answer.status, answer.headers, now());
    return { ...result, retryable: isRetryableStatus(answer.status), retryAfter };
  }

  /** One event can ask for a thousand slow templates. These get half of the thread, so that callers are still answered. */
  async #sharingCpu<Result>({ id }: LinkRecord, work: () => Result): Promise<Result> {
    while (this.#rests.has(id)) await this.#rests.get(id);
    const start = performance.now();
    try {
      return work();
    } finally {
      const ms = performance.now() - start;
      if (ms > SLOW_ELEMENT_MS)
        this.#rests.set(
          id,
          sleep(ms).then(() => this.#rests.delete(id)),
        );
    }
  }

  #eventOf(leased: LeasedCall): Promise<WebhookEvent> {
    const { call } = leased;
    if (!call.splitFrom) return readEvent(leased);
    const name = eventName(call);
    const shared = this.#sharedEvents.get(name);
    if (shared) return shared;
    const event = readEvent(leased);
    this.#sharedEvents.set(name, event, weightOf(call));
    event.catch(() => this.#sharedEvents.delete(name));
    return event;
  }
}
