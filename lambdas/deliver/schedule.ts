// `wire.every`: the service calls a link itself, once in each period.

import { NO_BYTES } from '../shared/base/bytes.ts';
import { hasExpired } from '../shared/wrap/expiry.ts';
import { claimKey } from '../storage/calls/claim.ts';
import { newCallId, timeOfId } from '../storage/calls/id.ts';
import { keepCall, keptSeconds } from '../storage/calls/keep.ts';
import type { GuardedStorage } from '../storage/guard.ts';
import { hasOption, type LinkId, type LinkRecord, type LinkStore, planOf } from '../storage/link-record.ts';

const EMPTY_GET = { method: 'GET', path: '', query: '', headers: [], body: NO_BYTES };

export async function* scanLinks(links: LinkStore): AsyncGenerator<LinkRecord> {
  let after: LinkId | undefined;
  do {
    const page = await links.list(after);
    yield* page.records;
    after = page.next;
  } while (after);
}

/** Makes the call of the period that `time` is in, unless it has been made. Earlier periods are not made up for. */
export async function callIfDue(storage: GuardedStorage, record: LinkRecord, time: number): Promise<void> {
  if (hasExpired(record.expires, time) || !hasOption(record, 'wire.every')) return;
  const { options } = await planOf(record);
  if (options.every === undefined) return;

  const period = Math.max(0, Math.floor((time / 1000 - record.created) / options.every));
  const end = (record.created + (period + 1) * options.every) * 1000;
  const link = record.id;
  // The claim settles the call's id, so that two ticks, or one after a crash, make the same call.
  const claim = { link, id: newCallId(storage.now()), key: claimKey('every', `${options.every} ${end}`) };
  const id = await storage.calls.claim(claim, time, end);
  if (await storage.calls.get({ link, id })) return;
  // The call is the proof that its period has had one, so it is kept to the period's end.
  const keep = Math.max(keptSeconds(options), Math.ceil((end - timeOfId(id)) / 1000));
  await keepCall(storage, { link, id, options: { ...options, keep }, event: EMPTY_GET, outcome: 'pending' });
  await storage.queue.wake([{ link, id }]);
}
