// `wire.case`: an echo's other answers, each a flat echo's query with the conditions under which it is given.

import { quote, UrlwireError, withPlace } from '../base/errors.ts';
import { memoize } from '../base/memoize.ts';
import { decode } from '../base/percent.ts';
import { encodeFields, type Field, repeatedField } from '../query/fields.ts';
import { checkHasValue, Parameters } from '../query/parameters.ts';
import type { Source, Wrapping } from '../query/source.ts';
import { innerParameters, type Parameter } from '../query/split.ts';
import { parseFilter } from '../template/filter.ts';
import { type AnswerDefinition, answerFields, type EchoAnswer, FLAT_NAMES, readFlatEcho } from './flat-echo.ts';
import type { TemplateOptions } from './option-inputs.ts';
import { parseRoute } from './route.ts';
import { optionFields } from './write-options.ts';

/** An answer, and the calls that get it. Without `template` or `liquid` of its own, a case takes the echo's. */
export interface CaseDefinition extends AnswerDefinition {
  /** A path, with a method before it if that matters: `GET /users/:id`, `/files/*`. */
  readonly route?: string | undefined;
  /** Filters that must all hold, such as `json.role=admin`. */
  readonly if?: string | readonly string[] | undefined;
  /** Match only this many calls. Only in a short link or `mock()`. */
  readonly times?: number | undefined;
}

export interface EchoCase extends EchoAnswer {
  readonly route: string | undefined;
  readonly if: readonly string[];
  readonly times: number | undefined;
}

const MAX_CASES = 200;

const WHOLE_ECHO_NAMES = ['wire.case', 'wire.keep', 'wire.exp', 'wire.z', 'wire.seal', 'debugmode', 'jsonresponse'];
export const CONDITION_NAMES = ['wire.route', 'wire.if', 'wire.times'];
const NAMES = [...CONDITION_NAMES, ...FLAT_NAMES.filter((key) => !WHOLE_ECHO_NAMES.includes(key))];

/** Runs a step whose error should name the case. Without an index, the step is for the echo's own answer. */
export const inCase = <Result>(index: number | undefined, step: () => Result): Result =>
  index === undefined ? step() : withPlace(`case ${index + 1}`, step);

/** A case without a route takes every call. */
export const routeOf = memoize(({ route = '*' }: EchoCase) => parseRoute(route));

function readTimes(text: string | undefined, wrapping: Wrapping): number | undefined {
  if (text === undefined) return undefined;
  if (!/^[1-9]\d{0,8}$/.test(text)) {
    throw new UrlwireError('bad-parameter', `wire.times is ${quote(text)}. Use a whole number above 0.`);
  }
  if (wrapping === 'short') return Number(text);
  throw new UrlwireError('bad-parameter', 'wire.times counts calls, and a URL is stateless. Make it a short link.');
}

const isTemplate = ({ key }: Parameter): boolean => key === 'wire.template';

/** @param inherited the echo's `wire.template` */
function readCase(parameter: Parameter, inherited: Parameter | undefined, wrapping: Wrapping): EchoCase {
  checkHasValue(parameter);
  const query = decode(parameter.raw);
  const own = innerParameters(parameter);
  const misplaced = own.find(({ key }) => WHOLE_ECHO_NAMES.includes(key));
  if (misplaced) throw new UrlwireError('bad-parameter', `${misplaced.key} belongs to the whole echo. Move it out.`);
  // Without this check, a bare route would be a case that answers every call.
  if (!query.includes('=')) {
    throw new UrlwireError('bad-parameter', `${quote(query)} is no query. Write one like wire.route=/a&status=404.`);
  }
  const parameters = new Parameters(inherited && !own.some(isTemplate) ? [...own, inherited] : own, NAMES);
  const { status, headers, body, delay, template, liquid } = readFlatEcho(parameters, wrapping);
  const [route, filters] = [parameters.one('wire.route'), parameters.all('wire.if')];
  const times = readTimes(parameters.one('wire.times'), wrapping);
  const echoCase = { route, if: filters, times, status, headers, body, delay, template, liquid };
  routeOf(echoCase);
  for (const filter of filters) parseFilter(filter);
  return echoCase;
}

export function readCases({ parameters, wrapping }: Source): EchoCase[] {
  const queries = parameters.filter(({ key }) => key === 'wire.case');
  if (queries.length > MAX_CASES) {
    throw new UrlwireError('bad-parameter', `wire.case is given ${queries.length} times. The most is ${MAX_CASES}.`);
  }
  const template = parameters.find(isTemplate);
  return queries.map((query, index) => inCase(index, () => readCase(query, template, wrapping)));
}

const templateValue = ({ template, liquid }: TemplateOptions): string => (liquid ? 'liquid' : template ? '1' : '0');

function writeCase(definition: CaseDefinition, echo: TemplateOptions): string {
  if (typeof definition !== 'object' || definition === null) {
    throw new UrlwireError('bad-parameter', 'a case must be an object, such as { route: ..., status: 404 }.');
  }
  const { route, times, delay, template, liquid } = definition;
  const own = templateValue(definition);
  const inherits = (template ?? liquid) === undefined || own === templateValue(echo);
  const options: Field[] = [...optionFields('echo', { delay }), ['wire.template', inherits ? undefined : own]];
  const query = encodeFields([
    ['wire.route', route],
    ...repeatedField('wire.if', definition.if),
    ['wire.times', times === undefined ? undefined : String(times)],
    ...answerFields(definition, options),
  ]);
  return query || 'status=200';
}

/** @param cases objects, or the queries that they stand for */
export function caseFields(cases: readonly (CaseDefinition | string)[] = [], echo: TemplateOptions): Field[] {
  if (!Array.isArray(cases)) throw new UrlwireError('bad-parameter', 'cases must be a list.');
  return cases.map((one, index) => [
    'wire.case',
    typeof one === 'string' ? one : inCase(index, () => writeCase(one, echo)),
  ]);
}
