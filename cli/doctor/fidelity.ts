// Bytes and limits: whatever stands in front of the functions must leave them alone.
import { randomBytes } from 'node:crypto';
import { deflateRawSync } from 'node:zlib';
import { limits } from '../../lambdas/shared/base/limits.ts';
import { encode } from '../../lambdas/shared/base/percent.ts';
import { echoUrl } from '../../lib/build.ts';
import { pack } from '../../lib/convert.ts';
import { type Checks, expectAnswer, must, SHOW_CALL, summary, unique } from './check.ts';
import type { ProbeAnswer } from './probe.ts';

const EVERY_BYTE = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

/** CloudFront counts the scheme and host toward the URL limit, and a reverse proxy its prefix. */
const ROOM_BESIDE_BASE = 128;

function expectEnding(answer: ProbeAnswer, bytes: Buffer): undefined {
  expectAnswer(answer, '200');
  must(answer.body.subarray(-bytes.length).equals(bytes), 'the bytes came back changed');
}

const LEAVE_BODIES =
  'Turn off whatever rewrites bodies in front of the service, such as charset conversion or minifying.';
const PASS_ERRORS = "Have whatever stands in front pass the service's errors on, and not show pages of its own.";

export const fidelityChecks: Checks = {
  'every byte in a response': {
    fix: LEAVE_BODIES,
    async run(probe) {
      const answer = await probe(`/echo?Content-Type=text/plain&body=${encode(EVERY_BYTE)}`);
      must(answer.body.length === EVERY_BYTE.length, `${summary(answer)} with ${answer.body.length} bytes, not 256`);
      return expectEnding(answer, EVERY_BYTE);
    },
  },

  'every byte in a request': {
    fix: LEAVE_BODIES,
    async run(probe) {
      const headers = { 'content-type': 'application/octet-stream' };
      return expectEnding(await probe(SHOW_CALL, { method: 'POST', headers, body: EVERY_BYTE }), EVERY_BYTE);
    },
  },

  'repeated headers and cookies': {
    fix: 'Have whatever stands in front pass Set-Cookie and repeated headers on. In CloudFront, forward cookies.',
    async run(probe) {
      const { headers } = await probe(`/echo?X-Order=2&Set-Cookie=a%3D1&X-Order=1&Set-Cookie=b%3D2&body=${unique()}`);
      must(/^2, ?1$/.test(String(headers['x-order'])), 'repeats were lost or reordered');
      return must(headers['set-cookie']?.join('|') === 'a=1|b=2', 'Set-Cookie was dropped or joined');
    },
  },

  'answers without a body': {
    fix: LEAVE_BODIES,
    async run(probe) {
      for (const status of ['200', '204', '304']) {
        const answer = await probe(`/echo?status=${status}&Cache-Control=no-store`);
        expectAnswer(answer, status);
        must(answer.body.length === 0, `the ${status} has a body`);
      }
    },
  },

  'the URL limit': {
    fix: "Let whatever stands in front take URLs of 8 KiB. A web ACL's common rules stop queries at 2 KiB.",
    async run(probe, base) {
      const body = 'a'.repeat(limits.url - base.length - ROOM_BESIDE_BASE);
      expectEnding(await probe(`/echo?body=${body}`), Buffer.from(body));
      const { status } = await probe(`/echo?body=${'a'.repeat(limits.url)}`);
      return must(status === 414 || status === 413, `a URL over the limit was answered with ${status}`);
    },
  },

  'the body limit': {
    fix: 'Let whatever stands in front take requests and answers of a little over 4 MiB.',
    async run(probe) {
      const headers = { 'content-type': 'application/octet-stream' };
      const body = randomBytes(limits.body + 1);
      expectEnding(await probe(SHOW_CALL, { method: 'POST', headers, body: body.subarray(1) }), body.subarray(1));
      return expectAnswer(await probe(SHOW_CALL, { method: 'POST', headers, body }), '413 body-too-large');
    },
  },

  'the header limit': {
    fix: 'Let whatever stands in front take 16 KiB of response headers (in nginx, proxy_buffer_size 32k).',
    async run(probe) {
      const value = 'h'.repeat(limits.responseHeaders / 4 - 32);
      const answer = await probe(await pack(echoUrl('', { headers: { A: value, B: value, C: value, D: value } })));
      return must(answer.headers.d === value, `headers within the limit were answered with ${summary(answer)}`);
    },
  },

  'the unpacking limit': {
    fix: PASS_ERRORS,
    async run(probe) {
      const packed = deflateRawSync(`body=${'a'.repeat(limits.definition)}`).toString('base64url');
      return expectAnswer(await probe(`/echo?wire.z=${packed}`), '413 definition-too-large');
    },
  },

  'the delay limit': {
    fix: PASS_ERRORS,
    async run(probe) {
      return expectAnswer(await probe(`/echo?delay=${limits.delaySeconds + 1}`), '400 delay-too-long');
    },
  },
};
