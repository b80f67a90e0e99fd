// One try of a kept call, with its link's current definition.

import { setTimeout as sleep } from 'node:timers/promises';
import { BoundedCache } from '../shared/base/bounded-cache.ts';
import { UrlwireError } from '../shared/base/errors.ts';
import { limits } from '../shared/base/limits.ts';
import type { HttpResponse } from '../shared/base/message.ts';
import { isRetryableStatus } from '../shared/base/status.ts';
import { WebhookEvent } from '../shared/event/event.ts';
import { errorLogFields, toUrlwireError } from '../shared/http/errors.ts';
import { type CallReport, EXCERPT_SIZE } from '../shared/http/report.ts';
import { decide } from '../shared/messages/decide.ts';
import type { RelayPlan } from '../shared/messages/plan.ts';
import type { Relay } from '../shared/outbound/relay.ts';
import { NO_CALL } from '../storage/calls/claim.ts';
import { callHash } from '../storage/calls/id.ts';
import { eventOf, incomingOf } from '../storage/calls/kept-event.ts';
import { type CallRecord, eventName } from '../storage/calls/record.ts';
import { type CallResult, reasonOf, resultOfAttempt } from '../storage/calls/result.ts';
import type { GuardedStorage } from '../storage/guard.ts';
import { findLiveLink, isLinkId, type LinkId, type LinkRecord, planOf } from '../storage/link-record.ts';
import { isRetryableError, retryAfterOf } from './backoff.ts';
import { type LeasedCall, leaseLost } from './lease.ts';
import type { DeliveryLogEntry } from './log.ts';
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

/** What one try is made of, and where it notes its progress. */
interface Attempting {
  readonly leased: LeasedCall;
  readonly report: CallReport;
  readonly entry: DeliveryLogEntry;
  readonly times: () => { readonly at: number; readonly durationMs: number };
}

/** Three bodies of the full size. Once parsed, each takes up to eight times as much. */
const SHARED_EVENTS_BYTES = 3.1 * limits.body;
/** An element that takes longer than this to fill is followed by as long a rest. */
const SLOW_ELEMENT_MS = 25;

/** The most bytes that a call's body may hold. */
export const weightOf = ({ size, compressed }: CallRecord): number => (compressed ? limits.body : size);

export class Deliverer {
  readonly #storage: GuardedStorage;
  readonly #relay: Relay;
  /** Without these, a list of 1,000 elements would be fetched and parsed 1,000 times. */
  readonly #sharedEvents = new BoundedCache<Promise<WebhookEvent>>(SHARED_EVENTS_BYTES);
  readonly #rests = new Map<LinkId, Promise<unknown>>();

  constructor(storage: GuardedStorage, relay: Relay) {
    this.#storage = storage;
    this.#relay = relay;
  }

  /** Never rejects: an error becomes a failed result. */
  async attempt(leased: LeasedCall, entry: DeliveryLogEntry): Promise<AttemptResult> {
    const at = this.#storage.now();
    const report: CallReport = {};
    const times = () => ({ at, durationMs: this.#storage.now() - at });
    try {
      return await this.#run({ leased, report, entry, times });
    } catch (thrown) {
      const error = toUrlwireError(thrown);
      Object.assign(entry, errorLogFields(error));
      const retryable = isRetryableError(error.code);
      // A retryable error counts as a try even if nothing was sent, so that the waits grow.
      if (report.attempt || retryable) return { ...resultOfAttempt({ ...times(), error }), retryable };
      return { outcome: 'failed', reason: reasonOf(error) };
    }
  }

  async #run(attempting: Attempting): Promise<AttemptResult> {
    const { call } = attempting.leased;
    const link = await findLiveLink(this.#storage.links, call.link, this.#storage.now());
    const event = (await this.#eventOf(call)).with({ callHash: callHash(call.link, call.id) });
    const plan = await planOf(link, event.incoming);
    const { each, thenLink, every } = plan.options;
    if (each !== undefined && call.item === undefined) return split(this.#storage, call, each, plan.options, event);

    const to = isLinkId(thenLink) && !call.handedFrom ? thenLink : undefined;
    const poll = to && every !== undefined && !call.replayOf ? await startPoll(this.#storage, link) : undefined;
    const send = (seen: WebhookEvent) => this.#send(attempting, plan, seen, to, poll);
    return call.item === undefined ? send(event) : this.#sharingCpu(link, () => send(eventOfItem(event, each, call)));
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

  #eventOf(call: CallRecord): Promise<WebhookEvent> {
    if (!call.splitFrom) return this.#readEvent(call);
    const name = eventName(call);
    const shared = this.#sharedEvents.get(name);
    if (shared) return shared;
    const event = this.#readEvent(call);
    this.#sharedEvents.set(name, event, weightOf(call));
    event.catch(() => this.#sharedEvents.delete(name));
    return event;
  }

  async #readEvent(call: CallRecord): Promise<WebhookEvent> {
    const event = await eventOf(this.#storage.calls, call);
    if (event) return new WebhookEvent(incomingOf(event, call.at));
    throw new UrlwireError('call-not-found', "The call's event is no longer kept.");
  }

  async #send(
    { leased, report, entry, times }: Attempting,
    plan: RelayPlan,
    event: WebhookEvent,
    to: LinkId | undefined,
    poll: Poll | undefined,
  ): Promise<AttemptResult> {
    const [{ id, replayOf }, { now }] = [leased.call, this.#storage];
    const decision = decide(plan, event);
    if (decision.kind === 'skip') return { outcome: 'skipped', reason: decision.by };
    const earlier = decision.once && (await findDuplicate(this.#storage, leased, decision.once, plan.options.within));
    if (!(await leased.renew())) throw leaseLost();
    // A replay is sent regardless. It takes a free value so that the event it rescues is not sent again by a repeat.
    if (earlier !== undefined && replayOf === undefined)
      return { outcome: 'duplicate', reason: earlier === NO_CALL ? undefined : earlier };

    const headers = [['Urlwire-Delivery', id] as const, ...(poll?.conditions ?? [])];
    const body = to ? 'whole' : 'excerpt';
    const { answer } = await this.#relay.send(plan, decision.request, { body, report, entry, headers, id, now });
    const result = resultOfAttempt({ ...times(), ...answer, body: answer.body.subarray(0, EXCERPT_SIZE) });
    if (await poll?.isUnchanged(answer)) return { outcome: 'delivered', lastTry: result.lastTry };
    if (result.outcome === 'delivered' && to && poll) await checkIsFeed(this.#storage, to, answer);
    if (result.outcome === 'delivered') return { ...result, handsOver: to && { to, answer, poll } };
    const retryAfter = retryAfterOf(answer.status, answer.headers, now());
    return { ...result, retryable: isRetryableStatus(answer.status), retryAfter };
  }
}
