// `wire.once`: one event for each value.
import { claimKey, releaseClaim, rememberedMs } from '../storage/calls/claim.ts';
import type { CallId } from '../storage/calls/id.ts';
import { type LeasedCall, leaseLost } from './lease.ts';

/**
 * Resolves to the earlier call with this value, if there is one.
 * @param within `wire.within`, in seconds
 */
export async function findDuplicate(leased: LeasedCall, value: string, within?: number): Promise<CallId | undefined> {
  const { calls, now } = leased.context;
  const { link, id, handedFrom } = leased.call;
  const key = claimKey('once', value);
  if (leased.call.claim !== key) {
    await releaseClaim(calls, leased.call);
    // The call notes the claim before it has it, so that after any crash a failure can still give it up.
    if (!(await leased.write({ claim: key }))) throw leaseLost();
  }
  const expires = now() + rememberedMs(within);
  const claimFor = (call: CallId) => calls.claim({ link, id: call, key }, now(), expires);
  let holder = await claimFor(id);
  // A cancel gives the value up only after its own write, and may have been cut short in between.
  if (holder !== id && (await calls.get({ link, id: holder }))?.outcome === 'cancelled') {
    await calls.release({ link, id: holder, key });
    holder = await claimFor(id);
  }
  if (holder === id) return undefined;
  // A polled feed may list an entry for longer than a year. Renewing `wire.within` would silence a value for ever.
  if (handedFrom && within === undefined) await claimFor(holder);
  return holder;
}
