import { setTimeout as sleep } from 'node:timers/promises';
import { echoUrl, reqUrl } from '../../lib/build.ts';
import { type Checks, expectAnswer, must, NOWHERE, note, unique } from './check.ts';
import type { ProbeAnswer } from './probe.ts';

/** An edge has several servers, so a first repeat may miss. */
const CACHE_ATTEMPTS = 6;

/** `Age` counts whole seconds. */
const AGEING_MS = 1100;

/** A fair coin shows no 200 after a 500 in this many throws about once in 10^10 runs. */
const COIN_THROWS = 40;

const cacheStatus = ({ headers }: ProbeAnswer) =>
  headers['x-cache'] ?? headers['x-cache-status'] ?? headers['cf-cache-status'] ?? headers['cache-status'];

/** Some caches put `Age: 0` on every answer, so by itself that shows a cache but no hit. */
const isHit = (answer: ProbeAnswer): boolean =>
  /hit/i.test(String(cacheStatus(answer))) || Number(answer.headers.age) > 0;

export const cachingChecks: Checks = {
  'an echo is cached': {
    fix: 'Have the cache keep answers from /echo for as long as their Cache-Control says, and pass that header on.',
    async run(probe) {
      const path = `/echo?body=${unique()}`;
      const first = await probe(path);
      must(first.headers['cache-control'] === 'max-age=3600', `Cache-Control is ${first.headers['cache-control']}`);
      const isAlwaysAged = first.headers.age !== undefined;
      for (let attempt = 1; attempt <= CACHE_ATTEMPTS; attempt++) {
        if (isAlwaysAged && attempt === 2) await sleep(AGEING_MS);
        const repeat = await probe(path);
        if (isHit(repeat) || (!isAlwaysAged && repeat.headers.age !== undefined)) return undefined;
      }
      if (!isAlwaysAged && cacheStatus(first) === undefined) return note('no CDN stands in front of this URL');
      // Only the stack's own distribution is bound to cache. Any other front may choose not to.
      must(first.headers['x-cache'] === undefined, `${CACHE_ATTEMPTS} repeats all missed the cache`);
      return note('a cache stands in front of this URL, and keeps no echo');
    },
  },

  'the query is in the cache key': {
    fix: 'Put the whole query string in the cache key, and forward it.',
    async run(probe) {
      for (const body of [unique(), unique()]) expectAnswer(await probe(`/echo?body=${body}`), '200', body);
    },
  },

  'a req is not cached': {
    fix: 'Cache only /echo, /echoqueryparams and /generateUrlGadget, and forward every header on the other routes.',
    async run(probe) {
      const path = reqUrl('', { url: NOWHERE + unique(), forward: true, dry: true });
      for (const mark of [unique(), unique(), unique()]) {
        const answer = await probe(path, { headers: { 'x-doctor': mark } });
        expectAnswer(answer, '200');
        must(answer.body.includes(mark) && !isHit(answer), "a call got another call's answer, or lost its headers");
      }
    },
  },

  'a 500 does not stick': {
    fix: "Set the cache's time for errors to 0 (in CloudFront, the error caching minimum TTL).",
    async run(probe) {
      const path = echoUrl('', { status: [500, 200], body: unique() });
      let failed = false;
      for (let count = 0; count < COIN_THROWS; count++) {
        const { status } = await probe(path);
        if (failed && status === 200) return undefined;
        failed ||= status === 500;
      }
      throw new Error('an answer that should vary was repeated');
    },
  },
};
