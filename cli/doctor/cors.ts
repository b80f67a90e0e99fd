import { type Checks, expectAnswer, must, NOWHERE, note, unique } from './check.ts';
import type { ProbeAnswer } from './probe.ts';

const fix = 'Turn off the CORS settings of whatever stands in front, and let it pass OPTIONS and Access-Control-* on.';

const origin = NOWHERE.slice(0, -1);

const expectCors = ({ headers }: ProbeAnswer): undefined =>
  must(
    headers['access-control-allow-origin'] === '*' && headers['access-control-expose-headers'] === '*',
    'the CORS headers are missing',
  );

export const corsChecks: Checks = {
  'CORS preflight': {
    fix,
    async run(probe) {
      const headers = { origin, 'access-control-request-method': 'PUT', 'access-control-request-headers': 'x-doctor' };
      for (const route of ['/echo', '/req']) {
        const answer = await probe(route, { method: 'OPTIONS', headers });
        expectAnswer(answer, '200');
        const allowed = ['origin', 'methods', 'headers'].map((what) => answer.headers[`access-control-allow-${what}`]);
        must(allowed.join() === `${origin},PUT,x-doctor`, `${route} does not allow what was asked`);
      }
    },
  },

  'CORS on errors': {
    fix,
    run: async (probe) => expectCors(await probe('/no-such-route', { headers: { origin } })),
  },

  'CORS and the sandbox on an echo': {
    fix,
    async run(probe) {
      const answer = await probe(`/echo?body=${unique()}`, { headers: { origin } });
      expectCors(answer);
      const isSandboxed = String(answer.headers['content-security-policy']).includes('sandbox');
      return isSandboxed ? undefined : note('the sandbox is off');
    },
  },
};
