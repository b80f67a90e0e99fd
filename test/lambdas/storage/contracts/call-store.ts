// What every record of calls must do.
import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { batchesOf } from '../../../../lambdas/storage/aws/table.ts';
import { itemId, newCallId } from '../../../../lambdas/storage/calls/id.ts';
import { CALLS_PER_PAGE } from '../../../../lambdas/storage/calls/store.ts';
import { newLinkId } from '../../../../lambdas/storage/link-record.ts';

const HOUR = 3_600_000;
const NOW = Date.now();
const EVENT = Buffer.from('{}\nbody');

export function callRecord({ at = NOW, link = newLinkId(), outcome = 'answered', ...more } = {}) {
  const fixed = { version: 1, method: 'POST', size: 4, attempts: 0, revision: 0, expires: at + 24 * HOUR };
  return { ...fixed, link, id: newCallId(at), at, outcome, ...(outcome === 'pending' && { nextAt: at }), ...more };
}

const next = ({ nextAt, ...call }, changes) => ({ ...call, revision: call.revision + 1, ...changes });
const idsOf = (calls) => calls.map(({ id }) => id);

export async function listAll(store, link, outcome = undefined) {
  const pages = [await store.list(link, { outcome })];
  while (pages.at(-1).next) pages.push(await store.list(link, { outcome, before: pages.at(-1).next }));
  for (const { records } of pages) expect(records.length).toBeLessThanOrEqual(CALLS_PER_PAGE);
  return pages.flatMap(({ records }) => records);
}

/** @param open gives a store. Each time it is called, it is another client of the same data, which need not be empty */
export function callStoreContract(open) {
  test('has nothing for a new link', async () => {
    const [store, call] = [await open(), callRecord()];
    expect([await store.get(call), await store.event(call), await store.tries(call)]).toEqual([
      undefined,
      undefined,
      [],
    ]);
    expect([await listAll(store, call.link), await store.clear(call.link)]).toEqual([[], true]);
    expect([await store.update(next(call)), await store.get(call)]).toEqual([false, undefined]);
  });

  test('gives back a call, its try, and an event of the full size byte for byte', async () => {
    const [store, other] = [await open(), await open()];
    const call = callRecord({ outcome: 'failed', attempts: 1, reason: 'é\t☕\n\0' });
    const [event, tried] = [randomBytes(4 * 1024 * 1024 + 40_000), { at: NOW, durationMs: 3, status: 400, answer: '' }];
    expect(await store.add(call, event, tried)).toBe(true);
    expect([await other.get(call), await other.tries(call)]).toEqual([call, [tried]]);
    expect(event.equals(await other.event(call))).toBe(true);
  });

  test('lets one of several writers add an id, and one of several replace a revision', async () => {
    const stores = [await open(), await open(), await open()];
    const call = callRecord({ outcome: 'pending' });
    const added = await Promise.all(stores.map((store) => store.add(call, EVENT)));
    const rivals = stores.map((_, at) => next(call, { outcome: 'skipped', reason: `${at}` }));
    const updated = await Promise.all(stores.map((store, at) => store.update(rivals[at])));
    expect([added.filter(Boolean), updated.filter(Boolean)]).toEqual([[true], [true]]);
    expect([await stores[0].add(call, EVENT), await stores[0].update({ ...call, revision: 3 })]).toEqual([
      false,
      false,
    ]);
    for (const store of stores) expect(await store.get(call)).toEqual(rivals[updated.indexOf(true)]);
    expect(EVENT.equals(await stores[1].event(call))).toBe(true);
  });

  test('keeps the tries of three days in order, each with an answer of the full size', async () => {
    const store = await open();
    let call = callRecord({ outcome: 'pending' });
    await store.add(call, EVENT);
    const tries = Array.from({ length: 80 }, (_, at) => ({ at, durationMs: 1, answer: '\ufffd'.repeat(4096) }));
    for (const tried of tries) {
      call = next(call, { attempts: call.attempts + 1, nextAt: NOW + HOUR });
      await store.update(call, tried);
    }
    expect(await store.tries(call)).toEqual(tries);
  });

  test("lists a link's calls newest first, page by page, and by their current outcome", async () => {
    const [store, link] = [await open(), newLinkId()];
    const calls = Array.from({ length: CALLS_PER_PAGE + 5 }, (_, at) =>
      callRecord({ link, at: NOW - at * 90_000, outcome: at % 50 === 2 ? 'pending' : 'answered' }),
    );
    const element = { ...calls[0], id: itemId(calls[0].id, 7), splitFrom: calls[0].id, item: 7 };
    // A few at a time, since on a busy machine a stand-in for DynamoDB takes longer over all than a request may.
    for (const some of batchesOf([...calls, callRecord()], 10))
      await Promise.all(some.map((call) => store.add(call, EVENT)));
    await store.add(element);
    calls[102] = next(calls[102], { outcome: 'failed', attempts: 1 });
    await store.update(calls[102], { at: NOW, durationMs: 1, status: 400 });
    await store.claim({ ...calls[0], key: 'a' }, NOW, NOW + HOUR);
    expect(await listAll(store, link)).toEqual([element, ...calls]);
    expect(await listAll(store, link, 'pending')).toEqual([calls[2], calls[52]]);
    expect((await store.list(link, { outcome: 'failed' })).records).toEqual([calls[102]]);
    expect(await listAll(store, link, 'answered')).toHaveLength(CALLS_PER_PAGE + 3);
  });

  test('finds the pending calls of every link that are overdue', async () => {
    const store = await open();
    const calls = [-50, -2, -2, -2, 1].map((hours) => callRecord({ outcome: 'pending', at: NOW + hours * HOUR }));
    for (const call of calls) await store.add(call, EVENT);
    await store.update(next(calls[2], { outcome: 'delivered' }));
    await store.update(next(calls[3], { nextAt: NOW + HOUR }));
    const found = [];
    for await (const { link, id } of (await open()).overdue(NOW - HOUR)) found.push(`${link} ${id}`);
    expect(calls.map(({ link, id }) => found.includes(`${link} ${id}`))).toEqual([true, true, false, false, false]);
  });

  test('grants a claim to one call, also a second time, until it is released or expires', async () => {
    const [store, link] = [await open(), newLinkId()];
    const rivals = Array.from({ length: 4 }, () => ({ link, id: newCallId(NOW), key: 'f'.repeat(64) }));
    const holders = await Promise.all(rivals.map(async (claim) => (await open()).claim(claim, NOW, NOW + HOUR)));
    expect(new Set(holders).size).toBe(1);
    const [winner, loser] = [rivals.find(({ id }) => id === holders[0]), rivals.find(({ id }) => id !== holders[0])];
    const ask = (claim, now = NOW) => store.claim(claim, now, now + HOUR);
    await store.release(loser);
    expect([await ask(loser), await ask(winner)]).toEqual([winner.id, winner.id]);
    expect([await ask({ ...loser, key: 'b' }), await ask({ ...loser, link: newLinkId() })]).toEqual([
      loser.id,
      loser.id,
    ]);
    await store.release(winner);
    expect([await ask(loser), await ask(winner, NOW + HOUR - 1000)]).toEqual([loser.id, loser.id]);
    expect(await ask(winner, NOW + HOUR + 1000)).toBe(winner.id);
  });

  test('counts each allowance up to its limit, in calls and in bytes', async () => {
    const store = await open();
    const allowance = {
      link: newLinkId(),
      day: Math.floor(NOW / 24 / HOUR),
      kind: 'kept',
      limit: { calls: 4, bytes: 100 },
    };
    const spend = async (calls, bytes, more) => (await open()).spend({ ...allowance, ...more }, { calls, bytes });
    expect([await spend(5, 0), await spend(1, 101)]).toEqual([false, false]);
    expect((await Promise.all([1, 2, 3, 4].map(() => spend(1, 30)))).filter(Boolean)).toHaveLength(3);
    expect([await spend(2, 0), await spend(1, 10), await spend(1, 0)]).toEqual([false, true, false]);
    for (const other of [{ day: allowance.day + 1 }, { kind: 'refused' }, { link: newLinkId() }])
      expect(await store.spend({ ...allowance, ...other }, { calls: 4, bytes: 100 })).toBe(true);
  });

  test('finds the first call in line, as calls join, move and leave', async () => {
    const [store, other, link] = [await open(), await open(), newLinkId()];
    const waiting = (hours, more) => callRecord({ link, outcome: 'pending', at: NOW + hours * HOUR, ...more });
    const calls = [waiting(-3), ...[-2, -1, -1, 0].map((hours) => waiting(hours, { inLine: true }))];
    await store.add(callRecord({ outcome: 'pending', at: NOW - 9 * HOUR, inLine: true }), EVENT);
    expect(await other.firstInLine(link)).toBeUndefined();
    for (const call of calls.toReversed()) await store.add(call, EVENT);
    async function firstAfter(at, changes) {
      calls[at] = next(calls[at], { nextAt: NOW, ...changes });
      await store.update(calls[at]);
      return idsOf(calls).indexOf((await other.firstInLine(link))?.id);
    }
    const ended = { outcome: 'delivered', nextAt: undefined };
    expect([
      await firstAfter(4, {}),
      await firstAfter(0, { inLine: true }),
      await firstAfter(0, { place: newCallId(NOW + HOUR) }),
      await firstAfter(1, { inLine: undefined }),
      await firstAfter(2, ended),
      await firstAfter(3, ended),
      await firstAfter(4, ended),
      await firstAfter(0, ended),
      await firstAfter(1, { inLine: true }),
    ]).toEqual([1, 0, 1, 2, 3, 4, 0, -1, 1]);
  });

  test('lets one of several writers replace each revision of a state, until its link is cleared', async () => {
    const stores = [await open(), await open(), await open()];
    const key = { link: newLinkId(), name: 'times-0a' };
    expect(await stores[0].putState(key, { version: 1, revision: 1 })).toBe(false);
    for (const revision of [0, 1]) {
      const written = await Promise.all(stores.map((store, by) => store.putState(key, { version: 1, revision, by })));
      expect(written.filter(Boolean)).toHaveLength(1);
      for (const store of stores)
        expect(await store.state(key)).toEqual({ version: 1, revision, by: written.indexOf(true) });
    }
    expect(await stores[0].state({ ...key, name: 'line' })).toBeUndefined();
    while (!(await stores[0].clear(key.link)));
    expect(await stores[1].state(key)).toBeUndefined();
  });

  test('clears all that one link has, and nothing of another', async () => {
    const [store, other] = [await open(), await open()];
    const [call, bystander] = [callRecord({ outcome: 'pending', attempts: 1 }), callRecord()];
    const allowance = {
      link: call.link,
      day: Math.floor(NOW / 24 / HOUR),
      kind: 'kept',
      limit: { calls: 1, bytes: 1 },
    };
    for (const one of [call, bystander]) await store.add(one, EVENT, { at: NOW, durationMs: 1, status: 500 });
    await store.claim({ ...call, key: 'a' }, NOW, NOW + HOUR);
    await store.spend(allowance, allowance.limit);
    while (!(await other.clear(call.link)));
    expect([await store.get(call), await store.event(call), await store.tries(call)]).toEqual([
      undefined,
      undefined,
      [],
    ]);
    expect([await store.update(next(call)), await listAll(store, call.link)]).toEqual([false, []]);
    expect(await store.claim({ link: call.link, id: bystander.id, key: 'a' }, NOW, NOW + HOUR)).toBe(bystander.id);
    expect(await store.spend(allowance, allowance.limit)).toBe(true);
    expect(idsOf(await listAll(store, bystander.link))).toEqual([bystander.id]);
  });
}
