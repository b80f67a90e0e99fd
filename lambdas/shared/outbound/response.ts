import { quote, UrlwireError } from '../base/errors.ts';
import { headersSize } from '../base/headers.ts';
import type { HttpResponse } from '../base/message.ts';
import type { RelayOptions } from '../definition/options.ts';
import { errorResponse, textResponse } from '../http/text.ts';
import type { RequestContext } from '../http/types.ts';
import type { Skip } from '../messages/decide.ts';
import type { RelayPlan } from '../messages/plan.ts';
import { isTrusted } from '../query/source.ts';
import type { Exchange } from './exchange.ts';
import { MAX_RELAYED_HEADERS, relayedResponse } from './relayed-response.ts';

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
