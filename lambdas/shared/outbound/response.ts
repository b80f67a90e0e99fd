// What the caller of a relay is told: the target's answer, or a reply in its place.
import { NO_BYTES } from '../base/bytes.ts';
import { quote, UrlwireError } from '../base/errors.ts';
import {
  connectionOptions,
  headersSize,
  headerValue,
  headerValues,
  isOriginWide,
  isServiceHeader,
} from '../base/headers.ts';
import { formatSize, limits } from '../base/limits.ts';
import type { HttpResponse } from '../base/message.ts';
import type { RelayOptions } from '../definition/options.ts';
import { checksSender } from '../event/from.ts';
import { debugAnswer, errorResponse, NO_STORE, textResponse } from '../http/text.ts';
import type { RequestContext } from '../http/types.ts';
import type { Skip } from '../messages/decide.ts';
import { SANDBOX, steersFrontServer } from '../messages/header-rules.ts';
import type { RelayPlan } from '../messages/plan.ts';
import { isTrusted } from '../query/source.ts';
import type { Exchange } from './exchange.ts';

/** Senders act on what they are answered, so the target's answer reaches one only if the definition says so. */
export const relaysAnswer = ({ from, answer, reply }: RelayOptions): boolean =>
  reply !== undefined || (from.length === 0 && answer === undefined);

export function skipResponse({ by, filter, reply }: Skip, { source }: RelayPlan): HttpResponse {
  if (reply) return { ...reply, headers: [...reply.headers, ['Urlwire-Skipped', by]] };
  // A filter may compare a token, so a trusted one is named only by its number.
  const shown = isTrusted(source.wrapping) ? by : `${by}, ${quote(filter ?? '')},`;
  const reason = filter === undefined ? 'the template skips this event' : `${shown} does not hold`;
  return textResponse(200, `Nothing was sent: ${reason}.\n`, ['Urlwire-Skipped', by]);
}

/** Bytes for the target's headers and the final URL. Our other headers must also fit CloudFront's limit of 20,480. */
export const MAX_RELAYED_HEADERS = limits.responseHeaders + 2048;

const isRelayed = (key: string): boolean =>
  !isServiceHeader(key) &&
  !isOriginWide(key) &&
  !steersFrontServer(key) &&
  key !== 'set-cookie' &&
  !key.startsWith('access-control-');

function relayedResponse(
  { first, last, answer }: Exchange,
  { request }: RequestContext,
  { source, options }: RelayPlan,
): HttpResponse {
  const { status } = answer;
  if (options.debug) return debugAnswer(options.reply === 'status' ? { status, headers: [], body: NO_BYTES } : answer);
  if (options.reply === 'status') return { status, headers: [NO_STORE, SANDBOX], body: NO_BYTES };
  // A cache would give the answer to callers whom `wire.from` or `wire.hmac` refuses.
  const mayBeCached = first.method === 'GET' && !checksSender(options);
  const size = headersSize(answer.headers);
  if (size > limits.responseHeaders) {
    throw new UrlwireError('answer-too-large', `The target's headers are over ${formatSize(limits.responseHeaders)}.`);
  }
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

function replied(status: number, { logEntry }: RequestContext, reply: HttpResponse): HttpResponse {
  if (status <= 299) return reply;
  const refusal = new UrlwireError('target-refused', `The target answered ${status}, and did not take the event.`);
  logEntry.error = refusal.code;
  return errorResponse(refusal, ['Urlwire-Target-Status', String(status)]);
}

const BODY_DROPPED =
  'A redirect turned the request into a GET, without its body. If the target has moved, use its new address.';

/** @param reply the sender's usual reply, or `wire.answer` */
export function sentResponse(
  sent: Exchange,
  context: RequestContext,
  plan: RelayPlan,
  reply: HttpResponse | undefined,
): HttpResponse {
  const { first, last, answer, topic } = sent;
  const { source, options, advice } = plan;
  const response =
    reply && !relaysAnswer(options) ? replied(answer.status, context, reply) : relayedResponse(sent, context, plan);
  const trusted = isTrusted(source.wrapping);
  if (topic !== undefined && !trusted && headersSize(response.headers) + topic.length <= MAX_RELAYED_HEADERS) {
    response.headers.push(['Urlwire-Topic', topic]);
  }
  const warning = last.body.length < first.body.length ? BODY_DROPPED : advice?.(answer.status);
  // This warning quotes nothing of the definition, so the caller of a seal or link gets it too.
  if (warning !== undefined && trusted) response.headers.push(['Urlwire-Warning', warning]);
  else if (warning !== undefined) source.warnings.push(warning);
  return response;
}
