import { quote, UrlwireError } from '../base/errors.ts';
import type { JsonValue } from '../base/json.ts';
import { textOfValue, type Value, type WebhookEvent } from '../event/event.ts';
import { type Path, parsePath } from '../event/path.ts';
import { isTrusted, type Source } from '../query/source.ts';
import { compare, compareNumbers, spellsNumber } from './numbers.ts';

/** A longer operator comes before a shorter one that it ends with. */
const OPERATORS = ['!~=', '~=', '!=', '>=', '<=', '='] as const;

export interface Filter {
  readonly path: Path;
  readonly operator: (typeof OPERATORS)[number];
  readonly expected: string;
  readonly patterns: readonly Pattern[];
}

/** A search for a much longer text can take quadratic time. */
const LONGEST_SEARCH = 200;

const MAX_SEARCHED = 64 * 1024 * 1024;

/**
 * A stranger may have written an unsealed URL, with patterns and a body that make searching several times as slow as
 * usual. So its filters stop early once they are past both of these.
 */
const UNSEALED = { characters: MAX_SEARCHED / 4, milliseconds: 120 };

/** Bounds the searching of one call's filters. */
class SearchBudget {
  readonly #isTrusted: boolean;
  #characters = 0;
  #milliseconds = 0;

  constructor(isTrusted: boolean) {
    this.#isTrusted = isTrusted;
  }

  /** Runs `search`, which may read the whole text. */
  spend<Result>(text: string, search: () => Result): Result {
    this.#characters += text.length;
    const isSlow = this.#characters > UNSEALED.characters && this.#milliseconds > UNSEALED.milliseconds;
    if (this.#characters > MAX_SEARCHED || (isSlow && !this.#isTrusted)) {
      throw new UrlwireError(
        'body-too-large',
        'wire.if: the event is too long for so many searches. Use fewer patterns.',
      );
    }
    const start = performance.now();
    const result = search();
    this.#milliseconds += performance.now() - start;
    return result;
  }
}

export const filterBudget = ({ wrapping }: Pick<Source, 'wrapping'>) => new SearchBudget(isTrusted(wrapping));

const badFilter = (text: string, fix: string) => new UrlwireError('bad-filter', `wire.if is ${quote(text)}. ${fix}.`);

/** A pattern of `~=`, as the plain texts between its stars. */
type Pattern = readonly string[];

/** `|` separates patterns, and a backslash makes the next character plain. Undefined if the text ends in one. */
function parsePatterns(text: string): Pattern[] | undefined {
  let pattern = [''];
  const patterns = [pattern];
  for (let at = 0; at < text.length; at++) {
    if (text[at] === '*') pattern.push('');
    else if (text[at] === '|') {
      pattern = [''];
      patterns.push(pattern);
    } else {
      if (text[at] === '\\' && ++at === text.length) return undefined;
      pattern[pattern.length - 1] += text.charAt(at);
    }
  }
  return patterns;
}

/** The earliest place of each text leaves the most room for the next, so no choice is ever taken back. */
function matches(pattern: Pattern, value: string, budget: SearchBudget): boolean {
  const [start = '', ...between] = pattern;
  const end = between.pop();
  if (end === undefined) return value === start;
  if (!value.startsWith(start) || !value.endsWith(end)) return false;
  return budget.spend(between.length > 0 ? value : '', () => {
    let at = start.length;
    for (const text of between) {
      const found = value.indexOf(text, at);
      if (found < 0) return false;
      at = found + text.length;
    }
    return at <= value.length - end.length;
  });
}

function readPatterns(text: string, expected: string): Pattern[] {
  const patterns = parsePatterns(expected);
  if (!patterns) throw badFilter(text, 'Its last backslash has nothing after it. Write a backslash as \\\\');
  if (patterns.some((pattern) => pattern.slice(1, -1).some(({ length }) => length > LONGEST_SEARCH))) {
    throw badFilter(text, `Keep the text between two stars to ${LONGEST_SEARCH} characters`);
  }
  return patterns;
}

export function parseFilter(text: string): Filter {
  const head = text.slice(0, text.indexOf('=') + 1);
  const operator = OPERATORS.find((one) => head.endsWith(one));
  const path = head.slice(0, -(operator?.length ?? 0));
  const expected = text.slice(head.length);
  const isEquality = operator === '=' || operator === '!=';
  // `^=`, `==` and ` != ` would otherwise be read as part of the name or the value, and quietly match other events.
  if (!operator || /[<>~^*\s]$/.test(path) || (isEquality ? expected.startsWith('=') : path.endsWith('!'))) {
    throw badFilter(text, 'Write it as path=value, or with !=, ~=, !~=, >= or <=, and no spaces');
  }
  const patterns = operator.includes('~') ? readPatterns(text, expected) : [];
  return { path: parsePath(path, 'wire.if', 'bad-filter'), operator, expected, patterns };
}

/** Whether a filter that begins with this path reads it as written. One with the key `ok!` or `a=b` does not. */
export function filterCanName(path: string): boolean {
  try {
    return parseFilter(`${path}=x`).path.written === path;
  } catch {
    return false;
  }
}

/** NaN if the value has no place in the order. As text, `null` would come after every date. */
function orderOf(value: Value, expected: string, budget: SearchBudget): number {
  if (typeof value !== 'string' && value.type !== 'string' && value.type !== 'number') return Number.NaN;
  const text = textOfValue(value);
  return budget.spend(text, () => (spellsNumber(expected) ? compareNumbers : compare)(text, expected));
}

/** Unlike a value's text, its length takes no pass over it. */
const lengthOf = (value: Value): number => (typeof value === 'string' ? value : value.text).length;

function holds({ operator, expected, patterns }: Filter, value: Value, budget: SearchBudget): boolean {
  if (operator === '>=') return orderOf(value, expected, budget) >= 0;
  if (operator === '<=') return orderOf(value, expected, budget) <= 0;
  const found = operator.includes('~')
    ? patterns.some((pattern) => matches(pattern, textOfValue(value), budget))
    : lengthOf(value) === expected.length && textOfValue(value) === expected;
  return found !== operator.startsWith('!');
}

/**
 * The first of the filters that does not hold.
 * @param budget one for the whole call, where it tries several sets of filters
 */
export function failedFilter(
  filters: readonly string[],
  event: WebhookEvent,
  budget = new SearchBudget(true),
): string | undefined {
  return filters.find((text) => {
    const filter = parseFilter(text);
    event.checkReadable(filter.path);
    const value = event.find(filter.path);
    return value === undefined ? !filter.operator.startsWith('!') : !holds(filter, value, budget);
  });
}

export const MAX_ELEMENT_CALLS = 1000;

/**
 * The elements that `wire.each` makes calls of, each with its index in the list. Feeds keep their old entries, so of a
 * longer feed these are only the entries that pass the filters.
 */
export function elementsToCall(
  event: WebhookEvent,
  path: Path,
  filters: readonly string[],
): { readonly index: number; readonly item: JsonValue }[] {
  const list = event.list(path);
  const tooMany = (fault: string) => new UrlwireError('too-many-items', `wire.each: ${fault}`);
  if (list && list.size > MAX_ELEMENT_CALLS && path.root !== 'feed') {
    throw tooMany(
      `the list has ${list.size} elements, and the most is ${MAX_ELEMENT_CALLS}. Have the sender send fewer at a time.`,
    );
  }
  const all = (list?.entries() ?? []).map(([, item], index) => ({ index, item }));
  if (all.length <= MAX_ELEMENT_CALLS) return all;
  const budget = new SearchBudget(true);
  const passing = all.filter(({ item }) => failedFilter(filters, event.with({ item }), budget) === undefined);
  if (passing.length <= MAX_ELEMENT_CALLS) return passing;
  throw tooMany(
    `${passing.length} of the feed's entries pass the filters, and the most is ${MAX_ELEMENT_CALLS}. Add one such as item.published>=2026-01-01.`,
  );
}
