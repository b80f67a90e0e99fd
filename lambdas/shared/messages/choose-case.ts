// Which of an echo's cases answers a call. The service, `explain` and the builder all ask here.

import type { Message } from '../base/message.ts';
import { type EchoCase, inCase, routeOf } from '../definition/cases.ts';
import type { Echo } from '../definition/echo.ts';
import { matchRoute, segmentsOf } from '../definition/route.ts';
import type { Incoming, WebhookEvent } from '../event/event.ts';
import type { Source } from '../query/source.ts';
import { failedFilter, filterBudget } from '../template/filter.ts';
import { echoEvent, echoResponse } from './echo-response.ts';

/**
 * Counts a call against a case's `wire.times`, in one step. It is asked only when the case's route and filters hold.
 * Resolves to false if the case has matched that many calls already.
 */
export type CountMatch = (caseIndex: number, times: number) => boolean | Promise<boolean>;

interface Choosing {
  /** The service's setting. Default true. */
  readonly sandbox?: boolean;
  /** By default, every call is a first one. */
  readonly countMatch?: CountMatch | undefined;
}

export interface ChosenAnswer extends Message, Pick<Echo, 'status' | 'delay'> {
  /** The case that matched, from 0. Undefined if the echo's own answer is given. */
  readonly caseIndex: number | undefined;
  /** For each case that was passed over, why. These quote the definition, and are not for callers. */
  readonly misses: readonly string[];
}

/** The answer to one call, with its templates filled. */
export async function chooseAnswer(
  echo: Echo,
  source: Source,
  call: Incoming | WebhookEvent,
  { sandbox = true, countMatch }: Choosing = {},
): Promise<ChosenAnswer> {
  const event = echoEvent(source, call);
  const { method, below = '' } = event.incoming;
  const path = segmentsOf(below);
  const budget = filterBudget(source);
  const misses: string[] = [];
  const answerWith = (answer: Echo | EchoCase, seen: WebhookEvent, caseIndex?: number): ChosenAnswer => {
    const { headers, body } = echoResponse(answer, source, sandbox, seen);
    return { caseIndex, misses, status: answer.status, delay: answer.delay, headers, body };
  };
  for (const [index, echoCase] of echo.cases.entries()) {
    const { route, if: filters, times } = echoCase;
    const params = matchRoute(routeOf(echoCase), method, path);
    if (!params) {
      misses.push(`its route is ${route}`);
      continue;
    }
    const seen = event.with({ params });
    const filter = inCase(index, () => failedFilter(filters, seen, budget));
    if (filter !== undefined) misses.push(`${filter} does not hold`);
    else if (times !== undefined && countMatch && !(await countMatch(index, times)))
      misses.push('its times are used up');
    else return inCase(index, () => answerWith(echoCase, seen, index));
  }
  return answerWith(echo, event);
}
