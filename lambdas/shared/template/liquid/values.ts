// The values that a Liquid template works on, besides strings, numbers, booleans and null.

import { type Comparable, Drop } from 'liquidjs/dist/liquid.browser.mjs';
import type { JsonValue } from '../../base/json.ts';
import { textOfValue, type Value } from '../../event/event.ts';
import type { Encoding } from '../interpolation.ts';
import { compareNumbers } from '../numbers.ts';
import { Budget, COST } from './budget.ts';

/** A number that a double would print differently, such as a 64-bit id or `1.50`. Only arithmetic rounds it. */
export class ExactNumber implements Comparable {
  readonly #text: string;
  readonly #number: number;

  constructor(text: string) {
    this.#text = text;
    this.#number = Number(text);
  }

  toString(): string {
    return this.#text;
  }

  valueOf(): number {
    return this.#number;
  }

  #order(other: unknown): number {
    // LiquidJS compares every other number with null as with 0.
    if (other === null) return compareNumbers(this.#text, '0');
    const isScalar = typeof other === 'number' || typeof other === 'string' || other instanceof ExactNumber;
    return isScalar ? compareNumbers(this.#text, String(other)) : Number.NaN;
  }

  equals(other: unknown): boolean {
    return other !== null && typeof other !== 'string' && this.#order(other) === 0;
  }

  gt(other: unknown): boolean {
    return this.#order(other) > 0;
  }

  geq(other: unknown): boolean {
    return this.#order(other) >= 0;
  }

  lt(other: unknown): boolean {
    return this.#order(other) < 0;
  }

  leq(other: unknown): boolean {
    return this.#order(other) <= 0;
  }
}

/** The result of `json`, `escape` or `url_encode`. Acts as its text, except where the output would encode it again. */
export class Encoded extends Drop {
  readonly encoding: Encoding;
  readonly original: unknown;
  readonly text: string;

  constructor(encoding: Encoding, original: unknown, text: string) {
    super();
    this.encoding = encoding;
    this.original = original;
    this.text = text;
  }

  override valueOf(): string {
    return this.text;
  }

  override toString(): string {
    return this.text;
  }
}

/** Gives the JSON that a list or an object was read from. */
export const SOURCE = Symbol('source');

interface MemberSource {
  keys(): readonly string[];
  get(key: string): Value | undefined;
  /** What a loop goes through, where a name may be repeated. */
  pairs?(): (readonly [name: string, value: string])[];
}

/** A list or an object whose members are read when they are asked for, so that a template pays only for those. */
class LazyMembers implements ProxyHandler<object> {
  readonly #converter: ValueConverter;
  readonly #members: MemberSource;
  readonly #source: JsonValue | undefined;

  constructor(converter: ValueConverter, members: MemberSource, source?: JsonValue) {
    this.#converter = converter;
    this.#members = members;
    this.#source = source;
  }

  #own(key: string | symbol): unknown {
    return typeof key === 'string' ? this.#converter.read(this.#members.get(key)) : undefined;
  }

  /** For the filters that take their input as text. */
  #text(): string {
    const json = this.#source?.json ?? '';
    this.#converter.budget.use(json.length);
    return json;
  }

  #pairs(): Iterator<unknown> {
    const pairs = this.#members.pairs?.() ?? [];
    this.#converter.budget.use(pairs.length * COST.part);
    return pairs.values();
  }

  get(target: object, key: string | symbol): unknown {
    if (key === SOURCE) return this.#source?.json;
    if (key === Symbol.toPrimitive) return () => this.#text();
    if (key === Symbol.iterator && this.#members.pairs) return () => this.#pairs();
    if (!Array.isArray(target)) return this.#own(key);
    if (key === 'length') return this.#source?.size;
    return key in target ? Reflect.get(target, key) : this.#own(key);
  }

  has(target: object, key: string | symbol): boolean {
    if (key === Symbol.iterator && this.#members.pairs) return true;
    return key in target || this.#own(key) !== undefined;
  }

  ownKeys(target: object): (string | symbol)[] {
    const keys = this.#members.keys();
    this.#converter.budget.use(keys.length * COST.part);
    return [...keys, ...Reflect.ownKeys(target)];
  }

  getOwnPropertyDescriptor(target: object, key: string | symbol): PropertyDescriptor | undefined {
    const value = this.#own(key);
    if (value === undefined) return Reflect.getOwnPropertyDescriptor(target, key);
    return { value, enumerable: true, configurable: true };
  }
}

/** Converts each of the event's values to Liquid's once, since `group_by` and `==` compare objects by identity. */
export class ValueConverter {
  readonly budget = new Budget();
  readonly #read = new Map<JsonValue, unknown>();
  readonly #numbers = new Map<string, ExactNumber>();

  read(value: Value | undefined): unknown {
    if (typeof value !== 'object') return value;
    let read = this.#read.get(value);
    if (read === undefined) {
      this.budget.use(COST.value);
      read = this.#convert(value);
      this.#read.set(value, read);
    }
    return read;
  }

  object(members: MemberSource, source?: JsonValue): object {
    return new Proxy(Object.create(null), new LazyMembers(this, members, source));
  }

  #convert(value: JsonValue): unknown {
    switch (value.type) {
      case 'array':
        return new Proxy([], new LazyMembers(this, value, value));
      case 'object':
        return this.object(value, value);
      case 'string':
        return textOfValue(value);
      case 'number':
        return this.#number(value.json);
      default:
        return JSON.parse(value.json);
    }
  }

  #number(text: string): number | ExactNumber {
    if (String(Number(text)) === text) return Number(text);
    const digits = this.#numbers.get(text) ?? new ExactNumber(text);
    this.#numbers.set(text, digits);
    return digits;
  }
}
