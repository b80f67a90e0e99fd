// A draft as the command's arguments and flags. An entry of the definitions file has the same keys.
import { bytesOf, isText, NO_BYTES, textOf } from '../../../lambdas/shared/base/bytes.ts';
import { headerList, headerValues } from '../../../lambdas/shared/base/headers.ts';
import { type CaseDefinition, caseFields } from '../../../lambdas/shared/definition/cases.ts';
import type { ContentDefinition } from '../../../lambdas/shared/definition/content.ts';
import type { ReqOptions } from '../../../lambdas/shared/definition/option-inputs.ts';
import { isSet, optionsOf } from '../../../lambdas/shared/definition/options.ts';
import { shellWord } from '../../../lib/curl/write.ts';
import { type Draft, VARIABLE, variable } from '../draft.ts';

/** A flag without values is a switch. */
export type WrittenFlag = readonly [name: string, values: readonly string[]];

/** In arguments and values, `${NAME}` is a variable and `$$` a dollar sign, as in the definitions file. */
export interface Invocation {
  readonly command: string;
  readonly arguments: readonly string[];
  readonly flags: readonly WrittenFlag[];
  /** An echo's cases: a query for the command, and keys for the definitions file. */
  readonly cases?: readonly { readonly query: string; readonly keys: readonly WrittenFlag[] }[];
}

type DollarEscape = (text: string) => string;

const escapeDollars: DollarEscape = (text) => text.replaceAll('$', '$$$$');

const DOLLAR = new RegExp(`${VARIABLE.source}|\\$`, 'g');
const escapeAllButVariables: DollarEscape = (text) => text.replace(DOLLAR, (found) => (found === '$' ? '$$' : found));

function flag(name: string, value: unknown, escapeText: DollarEscape): WrittenFlag[] {
  if (!isSet(value)) return [];
  return [[name, value === true ? [] : [value].flat().map((one) => escapeText(String(one)))]];
}

/** The flag that takes this body, and its value. A leading @ names a file, except to a request's `--data-raw`. */
function bodyFlag(command: string, bytes: Uint8Array, isJson: boolean, file: string): [name: string, value: string] {
  const text = textOf(bytes);
  if (isText(bytes) && !text.startsWith('@')) return [isJson && text ? 'json' : 'data', text];
  return isText(bytes) && command === 'req' ? ['data-raw', text] : ['data', `@${file}.bin`];
}

/** @param file the name of the file for a body that cannot be written inline */
function contentFlags(
  command: string,
  content: ContentDefinition,
  escapeText: DollarEscape,
  file = 'body',
): WrittenFlag[] {
  const { headers, body = NO_BYTES } = content;
  const list = headerList(headers);
  const isJson = headerValues(list, 'content-type').join() === 'application/json';
  const [name, value] = bodyFlag(command, bytesOf(body), isJson, file);
  const kept = name === 'json' ? list.filter(([header]) => header.toLowerCase() !== 'content-type') : list;
  const lines = kept.map((header) => header.join(': '));
  return [...flag('header', lines, escapeText), ...flag(name, value || undefined, escapeText)];
}

function optionFlags({ kind, definition }: Draft, escapeText: DollarEscape): WrittenFlag[] {
  const options: ReqOptions = definition;
  const chosen = optionsOf(kind).filter(({ field }) => isSet(options[field]));
  return (
    chosen
      // `--liquid` implies `--template`, so of two options with one name only the later is written.
      .filter((option) => chosen.findLast(({ name }) => name === option.name) === option)
      .flatMap((option) =>
        flag(option.flag, options[option.field], option.kind === 'secret' ? escapeAllButVariables : escapeText),
      )
  );
}

function caseKeys(echoCase: CaseDefinition, index: number): WrittenFlag[] {
  const { route, if: filters, times, status = 200, delay, template, liquid } = echoCase;
  const ownTemplate = liquid ? { liquid } : { template: template?.toString() };
  const keys = { route, if: filters, times, status: String(status), delay, ...ownTemplate };
  return [
    ...Object.entries(keys).flatMap(([name, value]) => flag(name, value, escapeDollars)),
    ...contentFlags('echo', echoCase, escapeDollars, `case-${index + 1}`),
  ];
}

export function invocationOf(draft: Draft): Invocation {
  const escapeText = draft.hasVariables ? escapeAllButVariables : escapeDollars;
  const invocation = (
    command: string,
    given: string | readonly string[],
    own: object,
    content: ContentDefinition = {},
  ) => {
    const first = Object.entries(own).flatMap(([name, value]) => flag(name, value, escapeText));
    const flags = [...first, ...optionFlags(draft, escapeText), ...contentFlags(command, content, escapeText)];
    return { command, arguments: [given].flat().map(escapeText), flags };
  };
  if (draft.kind === 'gadget') return invocation('gadget', draft.definition.destinationUrl, {});
  if (draft.kind === 'echo') {
    const { status, cases = [] } = draft.definition;
    const queries = caseFields(cases, draft.definition).map(([, query]) => escapeDollars(String(query)));
    return {
      ...invocation('echo', [], { status: status?.toString() }, draft.definition),
      cases: cases.map((one, at) => ({ query: queries[at] ?? '', keys: caseKeys(one, at) })),
    };
  }
  if (draft.kind === 'req') {
    const { url, method, body } = draft.definition;
    const isImplied = method === 'POST' && body !== undefined && body.length > 0;
    return invocation('req', url, { request: isImplied ? undefined : method }, draft.definition);
  }
  const { hub, topic, extra = [] } = draft.definition;
  const call = { hub, extra: extra.map((field) => field.join('=')) };
  if (draft.kind === 'pshbPing') return invocation('ping', topic, call);
  const { callback, mode, verify, leaseSeconds, verifyToken, secret } = draft.definition;
  const subscription = invocation('sub', topic, {
    ...call,
    callback,
    unsubscribe: mode === 'unsubscribe',
    verify,
    'lease-seconds': leaseSeconds?.toString(),
    'verify-token': verifyToken,
  });
  return {
    ...subscription,
    flags: [...subscription.flags, ...flag('hub-secret', secret && variable('HUB_SECRET'), String)],
  };
}

/** Splits a text so that each `$$` and each variable is at an odd index. */
export const piecesOf = (text: string): string[] => text.split(/(\$\$|\$\{\w+\})/);

export function variablesOf(invocation: Invocation): string[] {
  const texts = [...invocation.arguments, ...invocation.flags.flatMap(([, values]) => values)];
  const found = texts.flatMap(piecesOf).filter((piece) => piece.startsWith('${'));
  return [...new Set(found.map((piece) => piece.slice('${'.length, -1)))];
}

/** `:?` makes the shell stop at an unset variable, which would otherwise expand to nothing. */
function shellWordWithVariables(text: string): string {
  let [written, literal] = ['', ''];
  for (const piece of piecesOf(text)) {
    if (piece.startsWith('${')) {
      written += `${literal && shellWord(literal)}"${piece.slice(0, -1)}:?}"`;
      literal = '';
    } else literal += piece === '$$' ? '$' : piece;
  }
  return written + (literal || !written ? shellWord(literal) : '');
}

/** @param wrapping the flags that say where and how the URL is kept */
export function commandOf(invocation: Invocation, wrapping: readonly string[]): string {
  const first = [
    'urlwire',
    invocation.command,
    ...invocation.arguments.map(shellWordWithVariables),
    ...wrapping.map(shellWord),
  ].join(' ');
  const flags = invocation.flags.flatMap(([name, values]) =>
    values.length === 0 ? [`--${name}`] : values.map((value) => `--${name} ${shellWordWithVariables(value)}`),
  );
  const cases = (invocation.cases ?? []).map(({ query }) => `--case ${shellWordWithVariables(query)}`);
  return [first, ...flags, ...cases].join(' \\\n  ');
}
