// Liquid's values as text and as JSON.

import { toValue } from 'liquidjs/dist/liquid.browser.mjs';
import { UrlwireError } from '../../base/errors.ts';
import { endOfString } from '../../base/json.ts';
import type { Escape } from '../interpolation.ts';
import { jsonString } from '../json-syntax.ts';
import type { Budget } from './budget.ts';
import { Encoded, ExactNumber, SOURCE } from './values.ts';

function write(value: unknown, budget: Budget): string {
  if (typeof value === 'string') return jsonString(value);
  if (typeof value === 'number' && !Number.isFinite(value)) {
    throw new UrlwireError('template-failed', `wire.template: a sum came out as ${value}. Check what it divides by.`);
  }
  if (typeof value !== 'object' || value === null || value instanceof ExactNumber) return String(value ?? null);
  const source: unknown = Reflect.get(value, SOURCE);
  if (typeof source === 'string') return source;
  if (Array.isArray(value)) return `[${value.map((element) => jsonOf(element, budget)).join()}]`;
  return `{${Object.entries(value)
    .map(([name, member]) => `${jsonString(name)}:${jsonOf(member, budget)}`)
    .join()}}`;
}

/** What came from the event keeps its source, and so its digits and the order of its keys. */
export function jsonOf(value: unknown, budget: Budget): string {
  const json = write(toValue(value), budget);
  budget.use(json.length);
  return json;
}

export function liquidText(value: unknown, budget: Budget): string {
  const plain: unknown = toValue(value) ?? '';
  return typeof plain === 'string' ? plain : jsonOf(plain, budget);
}

/** Lays compact JSON out as `JSON.stringify` would. */
export function indent(json: string, spaces: number, budget: Budget): string {
  const marks = /"|\{\}|\[\]|[{[,:\]}]/g;
  let [laidOut, from, depth] = ['', 0, 0];
  for (let match = marks.exec(json); match; match = marks.exec(json)) {
    const [mark] = match;
    if (mark === '"') marks.lastIndex = endOfString(json, match.index);
    if (mark === '"' || mark.length > 1) continue;
    const closes = mark === '}' || mark === ']';
    depth += closes ? -1 : mark === '{' || mark === '[' ? 1 : 0;
    const gap = mark === ':' ? ' ' : `\n${' '.repeat(depth * spaces)}`;
    budget.use(gap.length + 32);
    laidOut += json.slice(from, match.index) + (closes ? gap + mark : mark + gap);
    from = marks.lastIndex;
  }
  return laidOut + json.slice(from);
}

/** Leaves out a last step that the place takes anyway, so that `| json` or `| escape` does not escape twice. */
export function print(printed: unknown, escapeValue: Escape, budget: Budget): string {
  const { encodings = [] } = escapeValue;
  let value = printed;
  for (const encoding of encodings) if (value instanceof Encoded && value.encoding === encoding) value = value.original;
  value = toValue(value);
  if (typeof value === 'string') return escapeValue(value, false);
  return escapeValue((encodings.includes('json') ? jsonOf : liquidText)(value, budget), true);
}
