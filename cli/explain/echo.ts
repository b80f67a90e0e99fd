// What an echo answers, in words.

import type { Message } from '../../lambdas/shared/base/message.ts';
import type { EchoCase } from '../../lambdas/shared/definition/cases.ts';
import type { Echo } from '../../lambdas/shared/definition/echo.ts';
import type { Incoming } from '../../lambdas/shared/event/event.ts';
import { chooseAnswer } from '../../lambdas/shared/messages/choose-case.ts';
import { echoEvent, echoResponse } from '../../lambdas/shared/messages/echo-response.ts';
import type { Source } from '../../lambdas/shared/query/source.ts';
import { lines, SAMPLE_HINT, showMessage, showNotes } from './text.ts';

function showAnswer(heading: string, { status }: Pick<Echo, 'status'>, message: Message): string {
  const statuses = [status].flat();
  return lines([
    statuses.length > 1 && 'It picks its status at random.',
    `${heading}\n`,
    showMessage(`HTTP ${statuses.join(' or ')}`, message),
  ]);
}

const limitOf = ({ times, delay }: EchoCase): string =>
  (times === undefined ? '' : `, the first ${times === 1 ? 'time' : `${times} times`}`) +
  (delay ? `, after ${delay} s` : '');

function conditionOf(echoCase: EchoCase): string {
  const { route = 'any call', if: filters } = echoCase;
  return route + (filters.length > 0 ? ` if ${filters.join(' and ')}` : '') + limitOf(echoCase);
}

/** Every answer, with its templates as they were written. */
export function describeEcho(echo: Echo, source: Source): string {
  const show = (heading: string, answer: Echo | EchoCase) =>
    showAnswer(heading, answer, echoResponse(answer, source, true));
  if (echo.cases.length === 0) return lines([echo.template && SAMPLE_HINT, show('It answers:', echo)]);
  return [
    'To try a call, add its path to the URL or name, and give explain -d, -H or -X.',
    ...echo.cases.map((one, at) => show(`Case ${at + 1} answers ${conditionOf(one)}:`, one)),
    show('Any other call gets:', echo),
  ].join('\n\n');
}

export async function tryEcho(echo: Echo, source: Source, incoming: Incoming): Promise<string> {
  const event = echoEvent(source, incoming);
  const answer = await chooseAnswer(echo, source, event);
  const { misses } = answer;
  const matched = echo.cases[misses.length];
  const fallback = misses.length > 0 ? 'No case matches, so it answers:' : 'It answers:';
  return lines([
    ...misses.map((miss, at) => `Case ${at + 1} does not match: ${miss}`),
    showAnswer(
      matched ? `Case ${misses.length + 1} matches, and answers${limitOf(matched)}:` : fallback,
      answer,
      answer,
    ),
    showNotes(event),
  ]);
}
