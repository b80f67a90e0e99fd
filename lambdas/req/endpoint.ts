import { type Header, headersSize, headerValue, withoutHeader } from '../shared/base/headers.ts';
import type { HttpResponse } from '../shared/base/message.ts';
import { checkSealedOnly, fromUrl, respond } from '../shared/http/respond.ts';
import type { Endpoint, RequestContext, Responder } from '../shared/http/types.ts';
import { reqPlan } from '../shared/messages/plan.ts';
import type { Relay } from '../shared/outbound/relay.ts';
import { MAX_RELAYED_HEADERS } from '../shared/outbound/response.ts';
import { readProxied } from '../shared/query/proxy.ts';
import { warnOfIgnored } from '../shared/query/source.ts';
import { sourceOf } from '../shared/wrap/open.ts';

/** Code written for cors-anywhere reads `X-Final-Url`. */
function withFinalUrl({ status, headers: relayed, body }: HttpResponse): HttpResponse {
  const headers = withoutHeader(relayed, 'x-final-url');
  const header: Header = ['X-Final-Url', headerValue(headers, 'urlwire-final-url') ?? ''];
  if (header[1] && headersSize([...headers, header]) <= MAX_RELAYED_HEADERS) headers.push(header);
  return { status, headers, body };
}

/** Answers a `/proxy` URL as the `/req` that it stands for. */
async function answerProxy(answerReq: Responder, context: RequestContext): Promise<HttpResponse> {
  checkSealedOnly(context);
  const { query, ignored } = readProxied(context.request.path.slice('/proxy/'.length), context.request.query);
  const source = sourceOf('/req', query, 'plain');
  warnOfIgnored(source, ignored);
  return withFinalUrl(await respond(answerReq, context, source));
}

export function reqEndpoint(relay: Relay): Endpoint {
  const answerReq: Responder = (context, source) => relay.run(context, reqPlan(source));
  const req = fromUrl(answerReq);
  return (context) => (context.route?.path === '/proxy' ? answerProxy(answerReq, context) : req(context));
}
