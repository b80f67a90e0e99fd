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
import { memoize } from '../shared/query/memoize.ts';
import type { Source } from '../shared/query/source.ts';
import { maxParsedSize } from '../shared/query/split.ts';

const readWithCases = memoize(readEcho, (query) => 2 * maxParsedSize(decode(query)));

function pickStatus(status: Echo['status']): number {
  return typeof status === 'number' ? status : (status[Math.floor(Math.random() * status.length)] ?? 200);
}

/** @param countMatch how a short link or a mock counts `wire.times` */
export async function answerEcho(
  context: RequestContext,
  source: Source,
  countMatch?: CountMatch,
): Promise<HttpResponse> {
  const hasCases = source.parameters.some(({ key }) => key === 'wire.case');
  const echo = hasCases ? readWithCases(source) : readEcho(source);
  const { sandbox } = context.service.settings;
  const call = visibleRequest(source, context.request);
  const { caseIndex, status, delay, headers, body } = hasCases
    ? await chooseAnswer(echo, source, call, { sandbox, countMatch })
    : { caseIndex: undefined, status: echo.status, delay: echo.delay, ...echoResponse(echo, source, sandbox, call) };
  if (sandbox) headers.push(SANDBOX);
  if (delay > 0) {
    inCase(caseIndex, () => checkDelay(context, source, delay));
    await waitForDelay(context, delay);
  }
  const response = { status: pickStatus(status), headers, body };
  return echo.debug ? debugEcho(context, response, isFlatEcho(source) ? 'Body' : 'Content') : response;
}
