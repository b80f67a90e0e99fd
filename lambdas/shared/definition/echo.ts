import { UrlwireError } from '../base/errors.ts';
import { encodeFields } from '../query/fields.ts';
import { Parameters } from '../query/parameters.ts';
import type { Source } from '../query/source.ts';
import { type CaseDefinition, CONDITION_NAMES, caseFields, type EchoCase, readCases } from './cases.ts';
import { readJsonEcho, readQueryParamsEcho } from './echo-originals.ts';
import { type AnswerDefinition, answerFields, type EchoAnswer, FLAT_NAMES, readFlatEcho } from './flat-echo.ts';
import type { BasicOptions } from './option-inputs.ts';
import type { Options } from './options.ts';
import { optionFields } from './write-options.ts';

export interface EchoDefinition extends AnswerDefinition, BasicOptions {
  /** Other answers. The first case that matches a call answers it. A string is a case's query, as `--case` takes it. */
  readonly cases?: readonly (CaseDefinition | string)[] | undefined;
}

export interface Echo extends EchoAnswer, Pick<Options, 'debug' | 'keep'> {
  readonly cases: readonly EchoCase[];
}

const NAMES = [...FLAT_NAMES, 'wire.case'];

export function isFlatEcho({ route, parameters }: Source): boolean {
  return route === '/echo' && !parameters.some(({ key }) => key === 'jsonresponse');
}

export function readEcho(source: Source): Echo {
  if (!isFlatEcho(source)) {
    const original = source.route === '/echo' ? readJsonEcho(source) : readQueryParamsEcho(source);
    return { ...original, template: false, liquid: false, delay: 0, cases: [] };
  }
  const stray = source.parameters.find(({ key }) => CONDITION_NAMES.includes(key));
  if (stray) {
    throw new UrlwireError(
      'unknown-option',
      `In an echo, ${stray.key} belongs inside a wire.case, where each & is %26.`,
    );
  }
  const parameters = new Parameters(source.parameters, NAMES);
  return Object.assign(readFlatEcho(parameters, source.wrapping), { cases: readCases(source) });
}

export function writeEcho(echo: EchoDefinition): string {
  return encodeFields([...answerFields(echo, optionFields('echo', echo)), ...caseFields(echo.cases, echo)]);
}
