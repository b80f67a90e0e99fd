import http from 'node:http';
import https from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { limits } from '../../lambdas/shared/base/limits.ts';

export interface ProbeAnswer {
  readonly status: number;
  readonly headers: http.IncomingHttpHeaders;
  readonly body: Buffer;
}

interface ProbeOptions {
  readonly method?: string;
  readonly headers?: Record<string, string>;
  readonly body?: Uint8Array;
}

/** Sends a path to the service exactly as written, and follows no redirect. */
export type Probe = (path: string, options?: ProbeOptions) => Promise<ProbeAnswer>;

/** The service takes only sealed URLs, so a check that needs one cannot run. */
export class SealedOnly extends Error {}

const TIMEOUT_MS = 20_000;
const THROTTLED_ATTEMPTS = 6;

async function readAnswer(answer: http.IncomingMessage): Promise<ProbeAnswer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of answer as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > 2 * limits.body) throw new Error('the answer is far over the size limit');
    chunks.push(chunk);
  }
  return { status: answer.statusCode ?? 0, headers: answer.headers, body: Buffer.concat(chunks) };
}

function send(base: URL, path: string, { body, ...options }: ProbeOptions): Promise<ProbeAnswer> {
  return new Promise((resolve, reject) => {
    const target = { path: base.pathname.replace(/\/$/, '') + path, maxHeaderSize: 2 * limits.responseHeaders };
    (base.protocol === 'https:' ? https : http)
      .request(base, { ...options, ...target, signal: AbortSignal.timeout(TIMEOUT_MS) })
      .on('response', (answer) => {
        // A server that refuses a body may leave it unread, which would block the next request on this connection.
        const blocked = body && (answer.statusCode ?? 0) >= 400 ? answer.socket : undefined;
        resolve(readAnswer(answer).finally(() => blocked?.destroy()));
      })
      .on('error', reject)
      .end(body);
  });
}

export function createProbe(base: string): Probe {
  return async (path, options = {}) => {
    for (let attempt = 1; ; attempt++) {
      const answer = await send(new URL(base), path, options);
      if (answer.headers['urlwire-error'] === 'sealed-only') throw new SealedOnly();
      if (answer.status !== 429 || attempt === THROTTLED_ATTEMPTS) return answer;
      await sleep(attempt * 300);
    }
  };
}
