import http from 'node:http';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { createApi } from '../../../cli/inspector/api.ts';
import { describeFailure, PacedService, paceFor } from '../../../cli/links/paced-service.ts';
import { NewCalls } from '../../../cli/listen/new-calls.ts';
import { withNewest, withReread } from '../../../web/inspector/call-pages.ts';
import { listen } from '../../support/http.ts';

const PAGE = 3;

/** Pages as the service cuts them: newest first, after the id in the cursor. */
function pageOf(calls, cursor = '') {
  const older = calls.filter(({ id }) => cursor === '' || id < cursor).sort((a, b) => (a.id < b.id ? 1 : -1));
  return { calls: older.slice(0, PAGE), next: older.length > PAGE ? older[PAGE - 1].id : null };
}

const callAt = (at, number) => ({ id: `${String(at).padStart(9, '0')}-${number}`, at });

test('each call is taken once, however late it is listed and whichever reads fail', async () => {
  const writes = fc.array(fc.record({ at: fc.nat(60), takes: fc.nat(15) }), { maxLength: 40, size: 'max' });
  const reads = fc.array(fc.record({ takes: fc.nat(8), fails: fc.nat(4) }), { maxLength: 60, size: 'max' });
  await fc.assert(
    fc.asyncProperty(writes, reads, async (written, script) => {
      const calls = written.map(({ at, takes }, number) => ({ ...callAt(at * 1000, number), listedAt: at + takes }));
      let second = -1;
      let reading = [];
      const readPage = async (cursor) => {
        const { takes = 0, fails = 1 } = reading.pop() ?? {};
        const page = pageOf(
          calls.filter(({ listedAt }) => listedAt <= second),
          cursor,
        );
        second += takes;
        if (fails === 0) throw new Error('dropped');
        return page;
      };
      const watch = new NewCalls(readPage, () => second * 1000);
      await watch.start();
      reading = [...script];
      const taken = [];
      for (let isLast = false; !isLast; second += 2) {
        isLast = second > 75 && reading.length === 0;
        taken.push(...(await watch.take().catch(() => [])));
      }
      expect(taken.map(({ id }) => id).sort()).toEqual(calls.map(({ id }) => id).sort());
    }),
    { numRuns: 150 },
  );
});

test('once a burst has settled, a poll reads one page again', async () => {
  const calls = [];
  let [now, reads] = [0, 0];
  const readPage = async (cursor) => {
    reads++;
    return pageOf(calls, cursor);
  };
  const watch = new NewCalls(readPage, () => now);
  await watch.start();
  calls.push(...Array.from({ length: 30 }, (_, at) => callAt(at, 0)));
  expect(await watch.take()).toEqual(calls);
  now = 60_000;
  await watch.take();
  reads = 0;
  expect([await watch.take(), reads]).toEqual([[], 1]);
});

test("the page's list keeps older calls only if the newest page reaches them", () => {
  const calls = Array.from({ length: 12 }, (_, at) => callAt(at, 0));
  const known = pageOf(calls.slice(0, 5));
  expect(withNewest(known, pageOf(calls.slice(0, 7)))).toEqual({
    calls: calls.slice(2, 7).reverse(),
    next: known.next,
  });
  expect(withNewest(known, pageOf(calls))).toEqual(pageOf(calls));
});

test("a page that is read again replaces its own rows in the page's list, and no others", () => {
  const calls = Array.from({ length: 12 }, (_, at) => callAt(at, 0));
  const loaded = { calls: calls.slice(4).reverse(), next: calls[4].id };
  const now = calls.filter(({ at }) => at !== 7).map((call) => ({ ...call, isNew: true }));
  const reread = (at) =>
    withReread(loaded, pageOf(now, calls[at].id), calls[at].id).calls.map((call) => (call.isNew ? -call.at : call.at));
  expect(reread(9)).toEqual([11, 10, 9, -8, -6, -5, 4]);
  expect(reread(5)).toEqual([11, 10, 9, 8, 7, 6, 5, -4]);
});

test('a failure that version 0.2.0 left does not count if a call on any later page replays it', async () => {
  const calls = Array.from({ length: 12 }, (_, at) => ({
    ...callAt(Date.now() + at, at),
    outcome: at < 5 ? 'failed' : 'delivered',
  }));
  Object.assign(calls[5], { replayOf: calls[0].id });
  async function request(_method, path) {
    const { outcome, cursor } = Object.fromEntries(new URLSearchParams(path.split('?')[1]));
    return pageOf(
      calls.filter((call) => !outcome || call.outcome === outcome),
      cursor,
    );
  }
  expect(await createApi({}, { request })('GET', '/links/a/failures', new URLSearchParams())).toBe(4);
});

/** A gateway that answers with these statuses, and then with 200. */
async function pacedBy(pace, statuses = []) {
  const gateway = await listen(
    http.createServer((_, response) =>
      response.writeHead(statuses.shift() ?? 200, { 'content-type': 'application/json' }).end('{}'),
    ),
  );
  onTestFinished(gateway.close);
  return new PacedService({ base: gateway.url, secret: 's'.repeat(32) }, new AbortController().signal, pace);
}

test('a deployed service is polled at a quarter of the lowest throttle, also by several pollers', async () => {
  expect(paceFor('https://wire.example')).toMatchObject({ poll: 2000, request: 1000 });
  const service = await pacedBy({ poll: 40, request: 0, backOff: 0 });
  const began = performance.now();
  await Promise.all([1, 2, 3, 4].map(() => service.poll('/links')));
  expect(performance.now() - began).toBeGreaterThanOrEqual(3 * 40);
});

test('a 429 is reported at once, and followed by a silence that doubles', async () => {
  const service = await pacedBy({ poll: 0, request: 0, backOff: 50 }, [429, 429]);
  const began = performance.now();
  for (const _ of [1, 2]) expect(await service.poll('/links').catch(describeFailure)).toMatch(/throttling/);
  expect(await service.request('GET', '/links')).toEqual({});
  expect(performance.now() - began).toBeGreaterThanOrEqual(50 + 100);
});
