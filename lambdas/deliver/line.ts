// Sends the calls in a link's line one at a time, oldest first. One wake-up drives the whole line, so a call that
// waits there costs no work until its turn.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { CallKey, CallRecord, Lease } from '../storage/calls/record.ts';
import { lineOf, pauseOf } from '../storage/calls/state.ts';
import type { CallRunner } from './call-runner.ts';
import type { WorkerContext } from './context.ts';
import { extendLease, heldUntil, newLease } from './lease.ts';
import { linkOptions } from './link-options.ts';

/** Whether a try of this call may start now. If not, its wake-up is due again at once. */
export type MayStart = (call: CallRecord) => boolean;

/** Without `wire.order`, a call that is not due holds up no other. It waits alone, with a wake-up of its own. */
async function leavesLine(context: WorkerContext, call: CallRecord): Promise<boolean> {
  const { link, id, lease, nextAt = 0, revision } = call;
  if (lease || nextAt <= context.now() || (await linkOptions(context, link)).inOrder) return false;
  if (await context.calls.update({ ...call, inLine: undefined, revision: revision + 1 }))
    await context.queue.wake([{ link, id }]);
  return true;
}

/**
 * Resolves to when this call's wake-up is next needed for the line, if at all. Each round starts from the stored
 * state, and a write that another got ahead of only leads to the next round.
 */
export async function serveLine(
  context: WorkerContext,
  runner: CallRunner,
  { link, id }: CallKey,
  mayStart: MayStart,
): Promise<number | undefined> {
  const state = lineOf(context.calls, link);
  for (let mine: Lease | undefined; ; await nextTurn()) {
    const line = await state.read();
    if (line.driver !== undefined && line.driver !== id) return undefined;
    if (line.lease?.token !== mine?.token) mine = undefined;
    const rivalUntil = mine ? undefined : heldUntil(context, line.lease);
    if (rivalUntil) return rivalUntil;

    const call = await context.calls.firstInLine(link);
    if (!call) {
      if (line.driver === undefined) return undefined;
      // A call that has just joined may have counted on this driver, so the next round looks once more.
      await state.write(line, { driver: undefined, nextAt: undefined, lease: undefined });
      continue;
    }
    const now = context.now();
    const pausedUntil = pauseOf(line, now);
    if (!pausedUntil && (await leavesLine(context, call))) continue;
    const nextAt = Math.max(pausedUntil ?? runner.dueAt(call), now);
    if (nextAt > now || !mayStart(call)) {
      const isNoted = line.driver === id && line.nextAt === nextAt && !line.lease;
      if (isNoted || (await state.write(line, { driver: id, nextAt, lease: undefined }))) return nextAt;
      continue;
    }
    const lease = mine ? extendLease(context, mine) : newLease(context);
    if (lease !== mine && !(await state.write(line, { driver: id, nextAt, lease }))) continue;
    mine = lease;
    if (!(await runner.run(call, line))) return undefined;
  }
}
