// A draft as the command's arguments and flags. An entry of the definitions file has the same keys.
import { bytesOf, isText, NO_BYTES, textOf } from '../../../lambdas/shared/base/bytes.ts';
import { headerList, headerValues, withoutHeader } from '../../../lambdas/shared/base/headers.ts';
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

/** A flag for each value that is set. */
function flagsOf(values: object, escapeText: DollarEscape): WrittenFlag[] {
  return Object.entries(values)
    .filter(([, value]) => isSet(value))
    .map(([name, value]) => [name, value === true ? [] : [value].flat().map((one) => escapeText(String(one)))]);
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
  const kept = name === 'json' ? withoutHeader(list, 'content-type') : list;
  return flagsOf({ header: kept.map((header) => header.join(': ')), [name]: value || undefined }, escapeText);
}

function optionFlags(draft: Draft, escapeText: DollarEscape): WrittenFlag[] {
  const options: ReqOptions = draft.definition;
  return optionsOf(draft.kind).flatMap(({ field, flag, kind }) => {
    // `--liquid` implies `--template`.
    if (field === 'template' && options.liquid) return [];
    return flagsOf({ [flag]: options[field] }, kind === 'secret' ? escapeAllButVariables : escapeText);
  });
}

function caseKeys(echoCase: CaseDefinition, index: number): WrittenFlag[] {
  const { route, if: filters, times, status = 200, delay, template, liquid } = echoCase;
  const ownTemplate = liquid ? { liquid } : { template: template?.toString() };
  const keys = { route, if: filters, times, status: String(status), delay, ...ownTemplate };
  return [...flagsOf(keys, escapeDollars), ...contentFlags('echo', echoCase, escapeDollars, `case-${index + 1}`)];
}

/** @param own the values of the command's own flags, which come before the options and the content */
function invoke(draft: Draft, command: string, given: string | readonly string[], own: object): Invocation {
  const escapeText = draft.hasVariables ? escapeAllButVariables : escapeDollars;
  const flags = [...flagsOf(own, escapeText), ...optionFlags(draft, escapeText)];
  if (draft.kind === 'echo' || draft.kind === 'req') flags.push(...contentFlags(command, draft.definition, escapeText));
  if (draft.kind === 'pshbSub' && draft.definition.secret) flags.push(['hub-secret', [variable('HUB_SECRET')]]);
  return { command, arguments: [given].flat().map(escapeText), flags };
}

export function invocationOf(draft: Draft): Invocation {
  const { kind, definition } = draft;
  if (kind === 'gadget') return invoke(draft, 'gadget', definition.destinationUrl, {});
  if (kind === 'echo') {
    const { status, cases = [] } = definition;
    const queries = caseFields(cases, definition).map(([, query]) => escapeDollars(String(query)));
    return {
      ...invoke(draft, 'echo', [], { status: status?.toString() }),
      cases: cases.map((one, at) => ({ query: queries[at] ?? '', keys: caseKeys(one, at) })),
    };
  }
  if (kind === 'req') {
    const { url, method, body } = definition;
    const isImplied = method === 'POST' && body !== undefined && body.length > 0;
    return invoke(draft, 'req', url, { request: isImplied ? undefined : method });
  }
  const { hub, topic, extra = [] } = definition;
  const call = { hub, extra: extra.map((field) => field.join('=')) };
  if (kind === 'pshbPing') return invoke(draft, 'ping', topic, call);
  return invoke(draft, 'sub', topic, {
    ...call,
    callback: definition.callback,
    unsubscribe: definition.mode === 'unsubscribe',
    verify: definition.verify,
    'lease-seconds': definition.leaseSeconds?.toString(),
    'verify-token': definition.verifyToken,
  });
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
