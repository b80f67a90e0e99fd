// One answer in the flat form: an echo's own, or that of one of its cases.
import { parseStatus } from '../base/status.ts';
import type { Field } from '../query/fields.ts';
import type { Parameters } from '../query/parameters.ts';
import type { Wrapping } from '../query/source.ts';
import type { Content } from '../template/content.ts';
import { checkTemplates } from '../template/fill.ts';
import { CONTENT_OPTIONS, type ContentDefinition, contentFields, readContent } from './content.ts';
import type { CommonOptions, TemplateOptions } from './option-inputs.ts';
import type { Options } from './options.ts';
import { optionReader } from './read-options.ts';

export interface AnswerDefinition extends ContentDefinition, TemplateOptions, Pick<CommonOptions, 'delay'> {
  /** 200 to 599. From a list, each call picks one at random. Default 200. */
  readonly status?: number | readonly number[] | undefined;
}

export interface EchoAnswer extends Content, Pick<Options, 'delay'> {
  readonly status: number | readonly number[];
  readonly liquid: boolean;
}

export const DEFAULT_ECHO_TYPE = 'text/plain; charset=utf-8';

const OPTION_READER = optionReader('echo');
export const FLAT_NAMES = ['status', 'body', ...CONTENT_OPTIONS, ...OPTION_READER.names];

export function readFlatEcho(parameters: Parameters, wrapping: Wrapping): EchoAnswer & Pick<Options, 'debug' | 'keep'> {
  const written = parameters.one('status');
  const status = written?.includes(',') ? written.split(',').map(parseStatus) : parseStatus(written);
  const { headers, body } = readContent(parameters);
  const echo = Object.assign({ status, headers, body }, OPTION_READER.read(parameters, wrapping));
  checkTemplates(echo, DEFAULT_ECHO_TYPE);
  return echo;
}

export function answerFields(answer: AnswerDefinition, options: readonly Field[]): Field[] {
  const status = String(answer.status ?? 200);
  return [['status', status === '200' ? undefined : status], ...contentFields(answer, options)];
}
