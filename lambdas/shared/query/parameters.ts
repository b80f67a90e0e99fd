import { quote, UrlwireError } from '../base/errors.ts';
import { decode } from '../base/percent.ts';
import { isOption, type Parameter } from './split.ts';

const WRAPPING_OPTIONS = ['wire.z', 'wire.seal', 'wire.exp'];

export function checkHasValue({ key, raw }: Parameter): void {
  if (raw === '') throw new UrlwireError('bad-parameter', `${key} is empty. Give it a value, or leave it out.`);
}

/** The raw value of a parameter that may be given once, or several times alike. */
export function soleValue(list: readonly Parameter[], name: string, decodeValue = decode): string | undefined {
  let first: string | undefined;
  let decoded: string | undefined;
  for (const parameter of list) {
    if (parameter.key.length !== name.length || parameter.key !== name.toLowerCase()) continue;
    checkHasValue(parameter);
    first ??= parameter.raw;
    if (parameter.raw === first) continue;
    decoded ??= decodeValue(first);
    if (decodeValue(parameter.raw) !== decoded) {
      throw new UrlwireError('bad-parameter', `${name} is given twice, with different values. Keep one.`);
    }
  }
  return first;
}

/** A query as one route sees it: the parameters that it knows, and the others. */
export class Parameters {
  readonly list: readonly Parameter[];
  /** In their order. `wire.header` is among them, since it takes its turn with the other headers. */
  readonly others: readonly Parameter[];

  /** @param known the route's parameter names, in lower case */
  constructor(list: readonly Parameter[], known: readonly string[]) {
    this.list = list;
    this.others = list.filter(({ key }) => key === 'wire.header' || !known.includes(key));
    const unknown = this.others.find(({ key }) => isOption(key) && !known.includes(key));
    if (unknown) {
      const options = [...known.filter(isOption), ...WRAPPING_OPTIONS].join(', ');
      throw new UrlwireError('unknown-option', `${quote(unknown.name)} is not an option here. Use one of: ${options}.`);
    }
  }

  raw(name: string, decodeValue = decode): string | undefined {
    return soleValue(this.list, name, decodeValue);
  }

  one(name: string, decodeValue = decode): string | undefined {
    const raw = this.raw(name, decodeValue);
    return raw === undefined ? undefined : decodeValue(raw);
  }

  required(name: string, example: string, decodeValue = decode): string {
    return this.one(name, decodeValue) ?? missing(name, example);
  }

  all(key: string, decodeValue = decode): string[] {
    const found = this.list.filter((parameter) => parameter.key === key);
    found.forEach(checkHasValue);
    return found.map(({ raw }) => decodeValue(raw));
  }
}

export function missing(name: string, example: string): never {
  throw new UrlwireError('missing-parameter', `${name} is missing. Add it, as in ${name}=${example}`);
}

export function checkChoice<const Choice extends string>(
  name: string,
  value: string,
  choices: readonly Choice[],
): Choice {
  const choice = choices.find((one) => one === value.toLowerCase());
  if (choice) return choice;
  throw new UrlwireError('bad-parameter', `${name} is ${quote(value)}. Use ${choices.join(' or ')}.`);
}
