import { BoundedCache } from '../shared/base/bounded-cache.ts';
import type { HttpResponse } from '../shared/base/message.ts';
import { decode } from '../shared/base/percent.ts';
import { inCase } from '../shared/definition/cases.ts';
import { type Echo, isFlatEcho, readEcho } from '../shared/definition/echo.ts';
import { visibleRequest } from '../shared/event/event.ts';
import { checkDelay, waitForDelay } from '../shared/http/delay.ts';
import { debugEcho } from '../shared/http/text.ts';
import type { RequestContext } from '../shared/http/types.ts';
import { type CountMatch, chooseAnswer } from '../shared/messages/choose-case.ts';
import { echoResponse } from '../shared/messages/echo-response.ts';
import { SANDBOX } from '../shared/messages/header-rules.ts';
import { isTrusted, type Source } from '../shared/query/source.ts';
import { maxParsedSize } from '../shared/query/split.ts';

type CachedEcho = Pick<Source, 'route' | 'query' | 'wrapping'> & { readonly echo: Echo };

const recent = new BoundedCache<CachedEcho>(4 * 1024 * 1024);
let last: CachedEcho | undefined;

/** Decoding twenty cases, or checking a page of Liquid, takes several times as long as the rest of a call. */
function cachedEcho(source: Source): Echo {
  const { route, query, wrapping, parameters } = source;
  if (!isTrusted(wrapping) && !parameters.some(({ key }) => key === 'wire.case')) return readEcho(source);
  // Comparing a long query is far quicker than hashing it.
  if (last?.query !== query) last = recent.get(query);
  if (last?.route !== route || last.wrapping !== wrapping) {
    last = { route, query, wrapping, echo: readEcho(source) };
    recent.set(query, last, 2 * maxParsedSize(decode(query)));
  }
  return last.echo;
}

function pickStatus(status: Echo['status']): number {
  return typeof status === 'number' ? status : (status[Math.floor(Math.random() * status.length)] ?? 200);
}

/** @param countMatch how a short link or a mock counts `wire.times` */
export async function answerEcho(
  context: RequestContext,
  source: Source,
  countMatch?: CountMatch,
): Promise<HttpResponse> {
  const echo = cachedEcho(source);
  const { sandbox } = context.service.settings;
  // Most echoes depend on nothing in the call, and so need no event.
  const { caseIndex, status, delay, headers, body } =
    echo.template || echo.cases.length > 0
      ? await chooseAnswer(echo, source, visibleRequest(source, context.request), { sandbox, countMatch })
      : { caseIndex: undefined, status: echo.status, delay: echo.delay, ...echoResponse(echo, source, sandbox) };
  if (sandbox) headers.push(SANDBOX);
  if (delay > 0) {
    inCase(caseIndex, () => checkDelay(context, source, delay));
    await waitForDelay(context, delay);
  }
  const response = { status: pickStatus(status), headers, body };
  return echo.debug ? debugEcho(context, response, isFlatEcho(source) ? 'Body' : 'Content') : response;
}
