// URL Echo's two older forms. urlwire reads them, and writes only the flat form.

import { bytesOf } from '../base/bytes.ts';
import { quote, UrlwireError } from '../base/errors.ts';
import { addUnlessSet, checkHeader, type Header } from '../base/headers.ts';
import { endOfString, endOfValue, JsonValue } from '../base/json.ts';
import { decode, decodeKeepingPlus } from '../base/percent.ts';
import { parseStatus } from '../base/status.ts';
import { Parameters } from '../query/parameters.ts';
import { type Source, warnOfIgnored } from '../query/source.ts';
import { splitPair } from '../query/split.ts';
import { CONTENT_OPTIONS, chooseBody, readHeader } from './content.ts';
import type { Options } from './options.ts';
import { optionReader } from './read-options.ts';

/** These forms have no delay and no template, and so the same options as a gadget. */
const OPTION_READER = optionReader('gadget');
const SHARED_NAMES = [...CONTENT_OPTIONS, ...OPTION_READER.names];

interface OriginalEcho extends Pick<Options, 'debug' | 'keep'> {
  readonly status: number;
  readonly headers: readonly Header[];
  readonly body: Uint8Array;
}

interface Parts {
  readonly status: string | undefined;
  readonly headers: readonly Header[];
  readonly content: string | undefined;
}

function assemble(source: Source, parameters: Parameters, parts: Parts): OriginalEcho {
  const added = parameters.others.filter(({ key }) => key === 'wire.header');
  const ignored = parameters.others.filter(({ key }) => key !== 'wire.header');
  warnOfIgnored(source, ignored);
  const headers = [...parts.headers, ...added.map(readHeader)];
  addUnlessSet(headers, 'Content-Type', 'text/html; charset=utf-8');
  return {
    status: parseStatus(parts.status || undefined),
    headers,
    body: chooseBody(parameters, 'content', parts.content ? bytesOf(parts.content) : undefined),
    ...OPTION_READER.read(parameters, source.wrapping),
  };
}

export function readQueryParamsEcho(source: Source): OriginalEcho {
  const parameters = new Parameters(source.parameters, ['status', 'headers', 'content', ...SHARED_NAMES]);
  const headers = (parameters.one('headers', decodeKeepingPlus) ?? '')
    .split(/&(?:amp;)?/)
    .map((pair) => splitPair(pair, decodeKeepingPlus))
    .filter(([, raw]) => raw !== '')
    .map(([name, raw]) => checkHeader(name, decodeKeepingPlus(raw)));
  const [status, content] = [parameters.one('status'), parameters.one('content', decodeKeepingPlus)];
  return assemble(source, parameters, { status, headers, content });
}

const badJson = (fault: string) =>
  new UrlwireError('bad-parameter', `jsonResponse ${fault}. It takes an object with status, headers and content.`);

/** A form encoder escapes every colon and `&`, and is the only writer that means a space by `+`. */
const decodeJson = (raw: string): string => (/^[^&]*:/.test(raw) ? decodeKeepingPlus(raw) : decode(raw));

/** People paste whole pages into `content`, line breaks and all. */
function escapeRawControls(json: string): string {
  let escaped = '';
  let at = 0;
  for (let start = json.indexOf('"'); start >= 0; start = json.indexOf('"', at)) {
    const end = endOfString(json, start);
    const literal = json.slice(start, end).replace(/[^ -\uffff]/g, (control) => JSON.stringify(control).slice(1, -1));
    escaped += json.slice(at, start) + literal;
    at = end;
  }
  return escaped + json.slice(at);
}

function parseLeadingObject(text: string): JsonValue {
  const end = endOfValue(text, 0);
  const json = /^\s*(?:&|$)/.test(text.slice(end)) ? JsonValue.parse(escapeRawControls(text.slice(0, end))) : undefined;
  if (!json) throw badJson('is not valid JSON (a raw # cuts a URL short: write it as %23)');
  if (json.type !== 'object') throw badJson('is not an object');
  return json;
}

function member(json: JsonValue, name: string, ...types: JsonValue['type'][]): JsonValue | undefined {
  const value = json.get(name);
  if (value === undefined || value.type === 'null') return undefined;
  if (!types.includes(value.type)) throw badJson(`has a ${name} of type ${value.type}, not ${types.join(' or ')}`);
  return value;
}

function jsonHeaders(name: string, value: JsonValue): Header[] {
  return (value.type === 'array' ? value.entries().map(([, one]) => one) : [value]).map((one) => {
    if (one.type === 'string' || one.type === 'number') return checkHeader(name, one.text);
    throw badJson(`has a header ${quote(name)} that is not a string, a number or a list of them`);
  });
}

export function readJsonEcho(source: Source): OriginalEcho {
  const parameters = new Parameters(source.parameters, ['jsonresponse', ...SHARED_NAMES]);
  const start = source.parameters.findIndex(({ key }) => key === 'jsonresponse');
  const flat = source.parameters.slice(0, start).find(({ key }) => key === 'status' || key === 'body');
  if (flat) {
    throw new UrlwireError('bad-parameter', `jsonResponse and ${flat.key} are two ways to define an echo. Keep one.`);
  }
  const json = parseLeadingObject(parameters.required('jsonResponse', '{}', decodeJson).trimStart());
  return assemble(source, parameters, {
    status: member(json, 'status', 'string', 'number')?.text,
    headers: (member(json, 'headers', 'object')?.entries() ?? []).flatMap((entry) => jsonHeaders(...entry)),
    content: member(json, 'content', 'string')?.text,
  });
}
