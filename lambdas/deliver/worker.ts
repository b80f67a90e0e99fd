// The delivery engine, the same on every platform. The records alone say what is due, so a wake-up that comes early,
// twice or to two workers does no harm.
import { errorLogFields, toUrlwireError } from '../shared/http/errors.ts';
import type { CallKey, CallRecord } from '../storage/calls/record.ts';
import { type Line, lineOf, pauseOf } from '../storage/calls/state.ts';
import type { Storage, WakeUp } from '../storage/calls/store.ts';
import { guardStorage, storeUnavailable } from '../storage/guard.ts';
import type { LinkId } from '../storage/link-record.ts';
import { CallRunner } from './call-runner.ts';
import type { WorkerContext, WorkerOptions } from './context.ts';
import { type MayStart, serveLine } from './line.ts';
import { callIfDue, scanLinks } from './schedule.ts';

/** A call that is this long overdue has lost its wake-up. */
const STRANDED_MS = 10 * 60_000;
const SOON_MS = 1000;
const WAKE_UPS_AT_ONCE = 100;

const isWaitingAlone = (call: CallRecord | undefined): call is CallRecord =>
  call?.outcome === 'pending' && !call.inLine;

export class Worker {
  readonly #context: WorkerContext;
  readonly #runner: CallRunner;
  readonly #waking = new Set<Promise<unknown>>();
  #isStopped = false;

  constructor(storage: Storage, options: WorkerOptions) {
    this.#context = { ...guardStorage(storage), ...options };
    this.#runner = new CallRunner(this.#context);
  }

  /** Resolves to the time at which to be woken again, if any. Rejects only when a store fails. */
  wake({ link, id }: WakeUp, mayStart: MayStart = () => true): Promise<number | undefined> {
    const waking = this.logging(() =>
      id === undefined
        ? this.#clearDeleted(link)
        : this.#wakeCall({ link, id }, (call) => !this.#isStopped && mayStart(call)),
    );
    this.#waking.add(waking);
    return waking.finally(() => this.#waking.delete(waking));
  }

  /** Starts no more tries. Those that are still under way after `graceMs` are recorded as interrupted. */
  async stop(graceMs: number): Promise<void> {
    this.#isStopped = true;
    const timeout = setTimeout(() => this.#runner.interrupt(), graceMs);
    await Promise.allSettled(this.#waking);
    clearTimeout(timeout);
  }

  /**
   * The hourly upkeep. Neither job waits for the other, or is stopped by its failure.
   * @param time when the round was meant to run, so that one which is a little late stays in its period
   */
  async tick(time = this.#context.now()): Promise<void> {
    const parts = [this.rescue(this.#context.now() - STRANDED_MS), this.runSchedule(time)];
    await Promise.allSettled(parts);
    await Promise.all(parts);
  }

  /** Wakes the pending calls, and the lines, that were due before this time. */
  rescue(dueBefore: number): Promise<void> {
    const { calls, queue } = this.#context;
    return this.logging(async () => {
      const found: WakeUp[] = [];
      const lines = new Set<LinkId>();
      try {
        for await (const { link, id, inLine } of calls.overdue(dueBefore)) {
          if (!inLine) found.push({ link, id });
          else if (!lines.has(link)) {
            lines.add(link);
            const { driver = id, nextAt = 0 } = await lineOf(calls, link).read();
            if (nextAt < dueBefore) found.push({ link, id: driver });
          }
          if (found.length === WAKE_UPS_AT_ONCE) await queue.wake(found.splice(0));
        }
      } catch (error) {
        storeUnavailable(error);
      } finally {
        if (found.length > 0) await queue.wake(found);
      }
    });
  }

  /** Makes the calls that `wire.every` asks for. A link that fails is logged, and has its turn again next time. */
  runSchedule(time = this.#context.now()): Promise<void> {
    return this.logging(async () => {
      for await (const link of scanLinks(this.#context.links))
        await this.logging(() => callIfDue(this.#context, link, time)).catch(() => {});
    });
  }

  /** Runs a job, and logs its failure before passing it on. */
  async logging<Result>(job: () => Promise<Result>): Promise<Result> {
    try {
      return await job();
    } catch (error) {
      this.#context.log(errorLogFields(toUrlwireError(error)));
      throw error;
    }
  }

  async #clearDeleted(link: LinkId): Promise<number | undefined> {
    const { links, calls, now } = this.#context;
    // An import may have brought the link back, and what it keeps now is not to be removed.
    return (await links.get(link)) || (await calls.clear(link)) ? undefined : now() + SOON_MS;
  }

  /** A wake-up serves its own call and, if that is in line or drives it, the link's line. */
  async #wakeCall(key: CallKey, mayStart: MayStart): Promise<number | undefined> {
    const { calls, now } = this.#context;
    const runner = this.#runner;
    const [stored, line] = await Promise.all([calls.get(key), lineOf(calls, key.link).read()]);
    let call = stored && (await runner.finishAlso(stored));
    if (isWaitingAlone(call) && runner.dueAt(call) <= now()) call = await this.#runOrJoin(call, line, mayStart);
    const ownAt = isWaitingAlone(call) ? runner.dueAt(call) : undefined;
    const servesLine = call?.inLine || line.driver === key.id;
    const lineAt = servesLine ? await serveLine(this.#context, runner, key, mayStart) : undefined;
    return ownAt === undefined ? lineAt : Math.min(ownAt, lineAt ?? ownAt);
  }

  async #runOrJoin(call: CallRecord, line: Line, mayStart: MayStart): Promise<CallRecord | undefined> {
    const { calls, now } = this.#context;
    const mustJoin = line.driver !== undefined || pauseOf(line, now()) !== undefined;
    if (!mustJoin || this.#runner.hasUnrecordedResult(call))
      return mayStart(call) ? this.#runner.run(call, line) : call;
    const joined = { ...call, inLine: true, revision: call.revision + 1 };
    return (await calls.update(joined)) ? joined : calls.get(call);
  }
}
