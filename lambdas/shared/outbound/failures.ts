// Node's own messages name the target, so only their codes are passed on.
import { systemCode, UrlwireError } from '../base/errors.ts';
import { type Header, headerValue } from '../base/headers.ts';
import { formatSize } from '../base/limits.ts';

/** More than can be relayed, since a retry needs only the status and must not fail on a proxy's large cookies. */
export const MAX_HEAD_BYTES = 64 * 1024;

export const badAnswer = (fault: string) => new UrlwireError('bad-answer', `The target's answer ${fault}.`);

export const isDeadConnection = (error: unknown): boolean => /^(?:ECONNRESET|EPIPE)$/.test(systemCode(error) ?? '');

const CAUSES: Record<string, string> = {
  ENOTFOUND: 'its name does not resolve',
  EAI_AGAIN: 'its name could not be looked up',
  ECONNREFUSED: 'it refused the connection',
  ECONNRESET: 'it closed the connection without an answer',
  EPIPE: 'it closed the connection without an answer',
  EPROTO: 'the TLS handshake failed',
};

function explainTimeout(timeout: UrlwireError, head: readonly Header[]): UrlwireError {
  if (!/^text\/event-stream\b/i.test(headerValue(head, 'content-type') ?? '')) return timeout;
  return new UrlwireError(
    'timeout',
    'The target answers with an event stream that outlasts the timeout. Streams are not relayed: an answer is passed on only once it is complete. Ask the target for a whole one.',
  );
}

/** @param head the answer's headers, if they had arrived */
export function explainFailure(error: unknown, head: readonly Header[] = []): UrlwireError {
  if (error instanceof UrlwireError) return error.code === 'timeout' ? explainTimeout(error, head) : error;
  const code = systemCode(error) ?? 'no code';
  // The status is unknown then, and a `bad-answer` is tried again.
  if (code === 'HPE_HEADER_OVERFLOW') return badAnswer(`has over ${formatSize(MAX_HEAD_BYTES)} of headers`);
  if (code.startsWith('HPE_')) return badAnswer(`is not valid HTTP (${code})`);
  if (/CERT|UNABLE_TO_|INVALID_CA|INVALID_PURPOSE/.test(code)) {
    return new UrlwireError('bad-certificate', `The target's certificate is not trusted (${code}).`);
  }
  const cause = CAUSES[code] ?? 'the connection failed';
  return new UrlwireError('target-unreachable', `The target cannot be reached: ${cause} (${code}). Check its URL.`);
}
