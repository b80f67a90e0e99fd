// A YAML library would be a third of the page, and an entry is only texts and lists of them.
import type { Invocation, WrittenFlag } from './invocation.ts';

const UNPRINTABLE = /[^\n\x20-\x7e\xa0-\u2027\u202a-\ud7ff\ue000-\ufefe\uff00-\ufffd\u{10000}-\u{10ffff}]/gu;

/** What YAML would read as something other than this very text. */
const NEEDS_QUOTES = /^[^\w$/]|\s$|:\s|\s#|:$|\n|^(?:true|false|null|\d[\d.]*(?:e[+-]?\d+)?|0[xo]\w+)$|^$/i;

function scalar(text: string): string {
  if (!NEEDS_QUOTES.test(text) && text.search(UNPRINTABLE) < 0) return text;
  return JSON.stringify(text).replace(UNPRINTABLE, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Keys whose numbers and booleans read better without quotes. */
const TYPED_KEYS = ['status', 'times', 'delay', 'template'];

function value([key, values]: WrittenFlag): string {
  const [text, another] = values;
  if (text === undefined) return ' true';
  if (another !== undefined) return values.map((one) => `\n  - ${scalar(one)}`).join('');
  if (TYPED_KEYS.includes(key)) return ` ${text}`;
  const fitsBlock = /^\S/.test(text) && /\S\n?$/.test(text) && text.search(UNPRINTABLE) < 0;
  if (!fitsBlock || !/["\n]/.test(text)) return ` ${scalar(text)}`;
  return ` |${text.endsWith('\n') ? '' : '-'}\n${indent(text.trimEnd())}`;
}

const indent = (text: string): string => text.replace(/^(?=.)/gm, '  ');

const mapOf = (flags: readonly WrittenFlag[]): string => flags.map((flag) => `${flag[0]}:${value(flag)}\n`).join('');

/** One entry, indented to stand below `links:`, which a file has only once. */
export function yamlOf({ command, arguments: given, flags, cases = [] }: Invocation, name: string): string {
  const first = given.length > 0 ? mapOf([[command, given]]) : `${command}:\n`;
  const list = cases.map(({ keys }) => `-${indent(mapOf(keys)).slice(1)}`).join('');
  return indent(`${scalar(name)}:\n${indent(first + mapOf(flags) + (list && `cases:\n${indent(list)}`))}`);
}
