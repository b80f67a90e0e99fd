// JSON.parse rounds 64-bit numbers and moves keys that spell numbers to the front. So a value stays a place in its
// source, and only the members that are asked for are read.
import { stringOfUnits } from './bytes.ts';
import { UrlwireError } from './errors.ts';
import { BACKSLASH, COMMA, JsonScanner, jsonFault, QUOTE, TOO_DEEP } from './json-scanner.ts';

const SPACE = 0x20;

// A square bracket and its curly one differ in one bit.
const opens = (unit: number): boolean => (unit | 0x20) === 0x7b;
const closes = (unit: number): boolean => (unit | 0x20) === 0x7d;

/** Where the string that opens at `start` ends. */
export function endOfString(source: string, start: number): number {
  for (let at = source.indexOf('"', start + 1); at >= 0; at = source.indexOf('"', at + 1)) {
    let escapes = 0;
    while (source.charCodeAt(at - escapes - 1) === BACKSLASH) escapes++;
    if (escapes % 2 === 0) return at + 1;
  }
  return source.length + 1;
}

/** Where the value that begins at `start` ends, whatever follows it. */
export function endOfValue(source: string, start: number): number {
  for (let at = start, depth = 0; at < source.length; at++) {
    const unit = source.charCodeAt(at);
    if (unit === QUOTE) at = endOfString(source, at) - 1;
    else if (opens(unit)) depth++;
    else if (depth === 0 && (unit === COMMA || closes(unit))) return at;
    else if (closes(unit) && --depth === 0) return at + 1;
  }
  return source.length;
}

function withoutBlanks(source: string): string {
  const units = new Uint16Array(source.length);
  let length = 0;
  for (let at = 0, stringEnd = 0; at < source.length; at++) {
    const unit = source.charCodeAt(at);
    if (at >= stringEnd && unit === QUOTE) stringEnd = endOfString(source, at);
    if (at < stringEnd || unit > SPACE) units[length++] = unit;
  }
  return stringOfUnits(units.subarray(0, length));
}

export const isJson = (source: string): boolean => jsonFault(source) === undefined;

/** `JSON.parse` for a text that may be missing or damaged, which gives undefined. */
export function tryParseJson(text = ''): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

const MAX_DEPTH = 10_000;

/** Reads JSON that a caller sent, and refuses any that is nested too deeply to be meant. */
export const readJson = (source: string): JsonValue | undefined => JsonValue.parse(source, MAX_DEPTH);

type JsonType = 'object' | 'array' | 'string' | 'number' | 'boolean' | 'null';

const TYPE_BY_START: Readonly<Record<string, JsonType>> = {
  '{': 'object',
  '[': 'array',
  '"': 'string',
  t: 'boolean',
  f: 'boolean',
  n: 'null',
};

/** What the values of one text share. */
interface Document {
  /** Without blanks. */
  readonly source: string;
  readonly ends: JsonScanner['ends'];
}

function endIn({ source, ends }: Document, start: number): number {
  return source.charCodeAt(start) === QUOTE
    ? endOfString(source, start)
    : (ends.get(start) ?? endOfValue(source, start));
}

/** One value in valid JSON. However many paths read it, the cost is linear in the source. */
export class JsonValue {
  readonly type: JsonType;
  readonly #document: Document | undefined;
  /** With a document, where the value starts in it. Without one, the value itself. */
  readonly #origin: unknown;
  /** The origin of each member. */
  #origins: Map<string, unknown> | unknown[] | undefined;
  #members: Map<string, JsonValue> | undefined;
  #json: string | undefined;
  #text: string | undefined;

  private constructor(origin: unknown, document?: Document) {
    this.#origin = origin;
    this.#document = document;
    if (document) this.type = TYPE_BY_START[document.source.charAt(Number(origin))] ?? 'number';
    else this.type = Array.isArray(origin) ? 'array' : (typeof origin as JsonType);
  }

  static parse(text: string, maxDepth = Number.POSITIVE_INFINITY): JsonValue | undefined {
    const scanner = new JsonScanner(text);
    const problem = scanner.scan(maxDepth);
    if (problem === TOO_DEEP) {
      throw new UrlwireError('unreadable-event', `The JSON is nested over ${maxDepth} levels deep. Send it flatter.`);
    }
    if (problem !== undefined) return undefined;
    return new JsonValue(0, { source: scanner.blanks ? withoutBlanks(text) : text, ends: scanner.ends });
  }

  /** A value that has no source, and holds no null. Its members that are undefined do not exist. */
  static of(value: object): JsonValue {
    return new JsonValue(value);
  }

  /** The value as compact JSON, with the digits, escapes and order of its source. */
  get json(): string {
    const [document, origin] = [this.#document, this.#origin];
    this.#json ??= document?.source.slice(Number(origin), endIn(document, Number(origin))) ?? JSON.stringify(origin);
    return this.#json;
  }

  /** A string's content, or any other value's JSON. */
  get text(): string {
    if (this.type !== 'string') return this.json;
    this.#text ??= String(this.#document ? JSON.parse(this.json) : this.#origin);
    return this.#text;
  }

  /** How many members an array or object has. */
  get size(): number {
    const origins = this.#list();
    return Array.isArray(origins) ? origins.length : origins.size;
  }

  /** An object's member by name, or an array's by index. */
  get(key: string): JsonValue | undefined {
    const origins = this.#list();
    const origin = !Array.isArray(origins)
      ? origins.get(key)
      : /^(?:0|[1-9]\d*)$/.test(key)
        ? origins[Number(key)]
        : undefined;
    return origin === undefined ? undefined : this.#member(key, origin);
  }

  /** In the order of the source. */
  keys(): readonly string[] {
    return Array.from<string | number, string>(this.#list().keys(), String);
  }

  entries(): [key: string, value: JsonValue][] {
    const origins: Iterable<[string | number, unknown]> = this.#list().entries();
    return Array.from(origins, ([key, origin]) => [String(key), this.#member(String(key), origin)]);
  }

  #member(key: string, origin: unknown): JsonValue {
    this.#members ??= new Map();
    const member = this.#members.get(key) ?? new JsonValue(origin, this.#document);
    this.#members.set(key, member);
    return member;
  }

  #list(): Map<string, unknown> | unknown[] {
    const [document, origin] = [this.#document, this.#origin];
    if (this.type !== 'array' && this.type !== 'object') return [];
    this.#origins ??= document
      ? startsOfMembers(document, Number(origin))
      : Array.isArray(origin)
        ? origin
        : new Map(Object.entries(Object(origin)).filter(([, member]) => member !== undefined));
    return this.#origins;
  }
}

/** Of a repeated name, the last value counts. */
function startsOfMembers(document: Document, start: number): Map<string, number> | number[] {
  const { source } = document;
  const starts: Map<string, number> | number[] = source[start] === '[' ? [] : new Map();
  if (closes(source.charCodeAt(start + 1))) return starts;
  for (let at = start; !closes(source.charCodeAt(at)); at = endIn(document, at)) {
    at++;
    if (Array.isArray(starts)) starts.push(at);
    else {
      const name = source.slice(at + 1, endOfString(source, at) - 1);
      at += name.length + '"":'.length;
      starts.set(name.includes('\\') ? String(JSON.parse(`"${name}"`)) : name, at);
    }
  }
  return starts;
}
