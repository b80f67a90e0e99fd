// Takes one call that is due through its lease, its try and the record of that try.
import { BoundedCache } from '../shared/base/bounded-cache.ts';
import { finishAlso } from '../storage/calls/hand-over.ts';
import { handedId } from '../storage/calls/id.ts';
import type { CallRecord } from '../storage/calls/record.ts';
import type { Line } from '../storage/calls/state.ts';
import { type DeliveryLogEntry, logRefusal, type WorkerContext } from './context.ts';
import { type AttemptResult, Deliverer } from './deliverer.ts';
import { heldUntil, LeasedCall, newLease } from './lease.ts';
import { outOfTime, settle } from './settle.ts';

/** A try that was due in time is still made this long after the deadline. */
const GRACE_MS = 60_000;
/** After how many crashes in a row a call waits as after a failure, and after how many it fails. */
const CRASHES = { wait: 3, fail: 10 };
const UNRECORDED_BYTES = { each: 10 * 1024, all: 10 * 1024 * 1024 };

const INTERRUPTED = 'internal: The service stopped during this try, which may have reached the target.';

interface FinishedAttempt {
  readonly result: AttemptResult;
  readonly entry: DeliveryLogEntry;
}

/** The result of a call that gets no try now. */
function resultWithoutTry(
  before: CallRecord,
  { crashes = 0, reason }: CallRecord,
  now: number,
): AttemptResult | undefined {
  const { attempts, deadline = 0, expires, lease } = before;
  // A first try is made however late it is, as long as the call is kept: the event was accepted.
  if (attempts === 0 && now > expires + GRACE_MS)
    return { outcome: 'failed', reason: 'expired: The call expired before it could be tried.' };
  if (attempts > 0 && now > deadline + GRACE_MS) return { outcome: 'failed', reason: outOfTime(before, reason) };
  if (crashes >= CRASHES.fail)
    return { outcome: 'failed', reason: `internal: The service crashed during ${crashes} tries in a row.` };
  if (lease && crashes >= CRASHES.wait) return { outcome: 'failed', reason, retryable: true, cutShortBy: 'crash' };
  return undefined;
}

export class CallRunner {
  readonly #context: WorkerContext;
  readonly #deliverer = new Deliverer();
  /** By their lease's token, the results that a full disk or a failing store has yet to take. */
  readonly #unrecorded = new BoundedCache<FinishedAttempt>(UNRECORDED_BYTES.all);
  /** Each ends one try that is under way. */
  readonly #interrupters = new Set<() => void>();
  #isInterrupted = false;

  constructor(context: WorkerContext) {
    this.#context = context;
  }

  hasUnrecordedResult({ lease }: CallRecord): boolean {
    return lease !== undefined && this.#unrecorded.get(lease.token) !== undefined;
  }

  dueAt(call: CallRecord): number {
    return this.hasUnrecordedResult(call) ? 0 : (heldUntil(this.#context, call.lease) ?? call.nextAt ?? 0);
  }

  finishAlso(call: CallRecord): Promise<CallRecord> {
    return finishAlso(this.#context, call, { onRefusal: (code) => logRefusal(this.#context, call, code) });
  }

  /** Resolves to the call as it is afterwards, unless it is gone. */
  async run(call: CallRecord, line: Line): Promise<CallRecord | undefined> {
    const { calls, now } = this.#context;
    if (call.also) return this.finishAlso(call).then(() => calls.get(call));
    const unrecorded = call.lease && this.#unrecorded.get(call.lease.token);
    if (unrecorded) return this.#record(new LeasedCall(this.#context, call, call.lease?.token), line, unrecorded);

    const since = now();
    const leased = await this.#lease(call);
    if (!leased) return calls.get(call);
    const entry: DeliveryLogEntry = { call: call.id };
    const { ending } = leased.call;
    const result: AttemptResult = ending
      ? { outcome: ending.option === 'then' ? 'delivered' : 'failed' }
      : (resultWithoutTry(call, leased.call, since) ?? (await this.#attempt(leased, entry)));
    if (entry.error !== 'link-not-found')
      return this.#record(leased, line, { result, entry: { ...entry, durationMs: now() - since } });
    await this.#context.queue.wake([{ link: call.link }]);
    return undefined;
  }

  /** Records the tries that are under way as interrupted, whatever becomes of their requests. */
  interrupt(): void {
    this.#isInterrupted = true;
    for (const interrupt of this.#interrupters) interrupt();
  }

  /** A lease that is still in the record was left by a crash. */
  async #lease(call: CallRecord): Promise<LeasedCall | undefined> {
    const leased = new LeasedCall(this.#context, call);
    const changes = { lease: newLease(this.#context), crashes: call.lease ? (call.crashes ?? 0) + 1 : call.crashes };
    const cutShort =
      call.lease && !call.ending ? { at: call.lease.since, durationMs: 0, error: INTERRUPTED } : undefined;
    const resumed = { reason: cutShort?.error ?? call.reason, ending: await this.#resumableEnding(call) };
    return (await leased.write({ ...changes, ...resumed }, cutShort)) ? leased : undefined;
  }

  /** A crash loses the answer that `wire.then` had yet to hand over, and then the request is made again. */
  async #resumableEnding({ id, ending }: CallRecord): Promise<CallRecord['ending']> {
    if (ending?.option !== 'then') return ending;
    const handed = { link: ending.to, id: handedId(id, ending.option, ending.at) };
    if (!(await this.#context.calls.get(handed))) return undefined;
    await this.#context.queue.wake([handed]);
    return ending;
  }

  #attempt(leased: LeasedCall, entry: DeliveryLogEntry): Promise<AttemptResult> {
    const at = this.#context.now();
    return new Promise((resolve) => {
      const interrupt = () => {
        const lastTry = { at, durationMs: this.#context.now() - at, error: INTERRUPTED };
        resolve({ outcome: 'failed', reason: INTERRUPTED, lastTry, retryable: true, cutShortBy: 'shutdown' });
      };
      if (this.#isInterrupted) return interrupt();
      this.#interrupters.add(interrupt);
      void this.#deliverer.attempt(leased, entry).then((result) => {
        this.#interrupters.delete(interrupt);
        resolve(result);
      });
    });
  }

  async #record(leased: LeasedCall, line: Line, finished: FinishedAttempt): Promise<CallRecord | undefined> {
    const { result, entry } = finished;
    const token = leased.call.lease?.token ?? '';
    const isRecorded = await settle(leased, line, result).catch((error) => {
      this.#unrecorded.set(token, finished, UNRECORDED_BYTES.each + (result.handsOver?.answer.body.length ?? 0));
      throw error;
    });
    this.#unrecorded.delete(token);
    if (!isRecorded) return this.#context.calls.get(leased.call);

    const { outcome, attempts } = leased.call;
    const failure = outcome === 'failed' && ({ error: 'delivery-failed', cause: entry.cause ?? entry.error } as const);
    this.#context.log({ ...entry, outcome, attempts, ...failure });
    return leased.call;
  }
}
