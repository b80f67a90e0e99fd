// LiquidJS's filters, with ours added, and replaced where an event could make one wrong or slow.

import { filters, toValue, toValueSync } from 'liquidjs/dist/liquid.browser.mjs';
import { wellFormed } from '../../base/bytes.ts';
import { readJson } from '../../base/json.ts';
import type { Encoding } from '../interpolation.ts';
import { type Budget, tooLarge } from './budget.ts';
import { builtIn, type LiquidFilter } from './built-in.ts';
import { eventContext } from './context.ts';
import { DATE_FILTERS } from './dates.ts';
import { EXPRESSION_FILTERS } from './expression-filters.ts';
import { LIST_FILTERS } from './list-filters.ts';
import { indent, jsonOf, liquidText } from './print.ts';
import { Encoded } from './values.ts';

/** `raw` would print around the escaping, and the hashes have no synchronous form in a browser. */
const LEFT_OUT = new Set(['raw', 'sha256', 'hmac_sha256']);
const TAKE_MISSING = new Set(['default', 'size', 'concat']);
const TAKE_ANY_LIST = new Set(['default', 'size', 'first', 'last', 'slice', 'json', 'jsonify', 'inspect']);
const TAKE_KEY = new Set(['where', 'reject', 'has', 'find', 'find_index', 'group_by']);

/** Nothing can stop a sort once it has begun. */
const LONGEST_LIST = 100_000;

const budgetOf = ({ context }: ThisParameterType<LiquidFilter>): Budget => eventContext(context).converter.budget;

const ENTITIES = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", nbsp: '\xa0' }));

const unescaped = (text: string): string =>
  text.replace(/&(?:#(\d{1,6}|x[\da-f]{1,5})|(\w+));/gi, (entity, code, name) =>
    code ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES.get(name) ?? entity),
  );

function encoder(name: string, encoding: Encoding): LiquidFilter {
  return function (value) {
    const text = liquidText(value, budgetOf(this));
    const encoded = String(builtIn(name).call(this, wellFormed(text)));
    budgetOf(this).use(encoded.length);
    return new Encoded(encoding, name === 'escape_once' ? unescaped(text) : value, encoded);
  };
}

const json: LiquidFilter = function (value, spaces) {
  const compact = jsonOf(value, budgetOf(this));
  const width = Math.min(Number(spaces), 10);
  return new Encoded('json', value, width >= 1 ? indent(compact, width, budgetOf(this)) : compact);
};

const ENCODERS: Record<string, LiquidFilter> = {
  json,
  jsonify: json,
  inspect: json,
  ...Object.fromEntries(['escape', 'escape_once', 'xml_escape'].map((name) => [name, encoder(name, 'markup')])),
  ...Object.fromEntries(['url_encode', 'cgi_escape', 'uri_escape'].map((name) => [name, encoder(name, 'url')])),
};

const CUSTOM_FILTERS: Record<string, LiquidFilter> = {
  ...ENCODERS,
  ...DATE_FILTERS,
  ...EXPRESSION_FILTERS,
  ...LIST_FILTERS,
  // LiquidJS's makes null an empty list, which would print as [].
  slice(value, ...range) {
    return value === null ? null : builtIn('slice').call(this, value, ...range);
  },
  // What `escape` or `json` made must come through as it is, or its place would escape it again.
  default(value, fallback, ...options) {
    const plain: unknown = value instanceof Encoded ? value.original : value;
    const chosen = toValueSync(builtIn('default').call(this, plain, fallback, ...options));
    return Object.is(chosen, plain) ? value : chosen;
  },
  first_line(value) {
    const text = liquidText(value, budgetOf(this));
    return text.slice(0, text.search(/[\r\n]|$/));
  },
  from_json(value) {
    if (typeof value !== 'string') return value;
    const context = eventContext(this.context);
    context.converter.budget.use(value.length);
    const parsed = readJson(value);
    if (!parsed) context.missing = 'What from_json was given is not JSON';
    return context.converter.read(parsed);
  },
  // LiquidJS's two would give half an emoji.
  first(value) {
    return typeof value === 'string' ? ([...value.slice(0, 2)][0] ?? '') : builtIn('first').call(this, value);
  },
  last(value) {
    return typeof value === 'string' ? ([...value.slice(-2)].at(-1) ?? '') : builtIn('last').call(this, value);
  },
  // LiquidJS's takes quadratic time over a long run of blanks.
  split(value, separator) {
    const text = liquidText(value, budgetOf(this));
    const parts = builtIn('split').call(this, separator === ' ' ? text.replace(/[ \t-\r]+/g, ' ') : text, separator);
    if (Array.isArray(parts)) budgetOf(this).use(parts.length * 4);
    return parts;
  },
};

/** LiquidJS makes a text of any key and parses it as it runs, and could count up a range in it without end. */
function checkKey(key: unknown): void {
  if (typeof key === 'object') throw new Error('a key must be a text');
  if (['(', '..'].every((mark) => String(key).includes(mark))) throw new Error('a key cannot hold a range');
}

function guarded(name: string, filter: LiquidFilter): LiquidFilter {
  const keepsEncoded = name === 'default' || Object.hasOwn(ENCODERS, name);
  return function (input, ...more) {
    budgetOf(this).check();
    // A missing value stays missing until it is printed, tested or given a default.
    if (!TAKE_MISSING.has(name) && (input === undefined || more.includes(undefined))) {
      if (input !== undefined) eventContext(this.context).noteMissingArgument(name);
      return undefined;
    }
    const value: unknown = keepsEncoded ? input : toValue(input);
    const list = Array.isArray(value) || (name === 'sample' && typeof value === 'string') ? value : [];
    if (!TAKE_ANY_LIST.has(name) && list.length > LONGEST_LIST) {
      throw tooLarge(`${name} was given over ${LONGEST_LIST} elements. Cut the list with slice first.`);
    }
    // `empty`, `blank` and `nil` stay what they are, for `where` to compare with.
    const given = more.map((one) => (one instanceof Encoded ? one.text : one));
    if (TAKE_KEY.has(name)) checkKey(given[0]);
    return toValueSync(filter.call(this, value, ...given));
  };
}

export const FILTERS: Record<string, LiquidFilter> = Object.fromEntries(
  Object.keys({ ...filters, ...CUSTOM_FILTERS })
    .filter((name) => !LEFT_OUT.has(name))
    .map((name) => [name, guarded(name, CUSTOM_FILTERS[name] ?? builtIn(name))]),
);
