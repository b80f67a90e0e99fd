import { NO_BYTES } from '../base/bytes.ts';
import {
  connectionOptions,
  headersSize,
  headerValue,
  headerValues,
  isOriginWide,
  isServiceHeader,
} from '../base/headers.ts';
import { limits } from '../base/limits.ts';
import type { HttpResponse } from '../base/message.ts';
import { debugAnswer, NO_STORE } from '../http/text.ts';
import type { RequestContext } from '../http/types.ts';
import { SANDBOX, steersFrontServer } from '../messages/header-rules.ts';
import type { RelayPlan } from '../messages/plan.ts';
import { isTrusted } from '../query/source.ts';
import type { Exchange } from './exchange.ts';
import { headersOverLimit } from './failures.ts';

/** Bytes for the target's headers and the final URL. Our other headers must also fit CloudFront's limit of 20,480. */
export const MAX_RELAYED_HEADERS = limits.responseHeaders + 2048;

const isRelayed = (key: string): boolean =>
  !isServiceHeader(key) &&
  !isOriginWide(key) &&
  !steersFrontServer(key) &&
  key !== 'set-cookie' &&
  !key.startsWith('access-control-');

export function relayedResponse(
  { first, last, answer }: Exchange,
  { request }: RequestContext,
  { source, options }: RelayPlan,
): HttpResponse {
  const { status } = answer;
  if (options.debug) return debugAnswer(options.reply === 'status' ? { status, headers: [], body: NO_BYTES } : answer);
  if (options.reply === 'status') return { status, headers: [NO_STORE, SANDBOX], body: NO_BYTES };
  // A cache would give the answer to callers whom `wire.from` or `wire.hmac` refuses.
  const mayBeCached = first.method === 'GET' && options.from.length === 0 && options.hmac === undefined;
  const size = headersSize(answer.headers);
  if (size > limits.responseHeaders) throw headersOverLimit();
  const hopByHop = connectionOptions(headerValues(answer.headers, 'connection').join());
  const headers = answer.headers.filter(([name]) => {
    const key = name.toLowerCase();
    return isRelayed(key) && !hopByHop.includes(key) && (mayBeCached || key !== 'cache-control');
  });
  if (headerValue(headers, 'cache-control') === undefined) headers.push(NO_STORE);
  headers.push(SANDBOX);
  // The target of a sealed URL or short link is secret.
  if (!isTrusted(source.wrapping) && size + last.url.href.length <= MAX_RELAYED_HEADERS) {
    headers.push(['Urlwire-Final-Url', last.url.href]);
  }
  // Between two HEADs the length is that of a body that nobody sends, so only the target knows it.
  const length =
    first.method === 'HEAD' && request.method === 'HEAD' ? headerValue(answer.headers, 'content-length') : undefined;
  if (length !== undefined) headers.push(['Content-Length', length]);
  return { status, headers, body: answer.body };
}
