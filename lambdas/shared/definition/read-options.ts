import { UrlwireError } from '../base/errors.ts';
import { checkChoice, type Parameters } from '../query/parameters.ts';
import { isTrusted, type Wrapping } from '../query/source.ts';
import { decodeUrl } from '../query/urls.ts';
import { type DefinitionKind, isSet, needOf, OPTIONS, type Option, type Options, optionsOf } from './options.ts';
import { parseDelay, parseDuration } from './times.ts';

const WRONG_WRAPPING = {
  plain: 'would give the target away, so a sealed URL or short link cannot hold it. Remove it',
  trust: 'works only where callers can neither read nor change it. Seal the URL, or make it a short link',
  link: 'needs storage, and a URL is stateless. Make it a short link',
};

function checkWrapping(option: Option, value: unknown, wrapping: Wrapping): void {
  const need = needOf(option, value);
  if (need === undefined || meets(wrapping, need)) return;
  const word = option.word ?? option.needsFor;
  throw new UrlwireError('bad-parameter', `${option.name}${word ? `=${word}` : ''} ${WRONG_WRAPPING[need]}.`);
}

export const meets = (wrapping: Wrapping, need: Option['needs']): boolean =>
  need === 'link' ? wrapping === 'short' : isTrusted(wrapping) === (need === 'trust');

function checkCombination({ name, with: required, without }: Option, values: Record<string, unknown>): void {
  const nameOf = (field: string) => OPTIONS.find((other) => other.field === field)?.name;
  if (required && !isSet(values[required]))
    throw new UrlwireError('missing-parameter', `${name} works only with ${nameOf(required)}. Add that.`);
  const clash = without?.find((field) => isSet(values[field]));
  if (clash) throw new UrlwireError('bad-parameter', `${name} and ${nameOf(clash)} do not go together. Keep one.`);
}

/** A switch is also on when a word turns on another of its name: Liquid is a kind of template. */
function readSwitch({ name, word }: Option, text: string): boolean {
  const words = OPTIONS.filter((other) => other.name === name).flatMap((other) => other.word ?? []);
  const value = checkChoice(name, text, ['1', '0', 'true', 'false', ...words]);
  return word === undefined ? value !== '0' && value !== 'false' : value === word;
}

function readValue(option: Option, parameters: Parameters): unknown {
  const { name, kind, choices } = option;
  if (option.repeats) return parameters.all(name, option.valueName === 'url' ? decodeUrl : undefined);
  const text = parameters.one(name) ?? '';
  if (kind === 'switch') return readSwitch(option, text);
  if (kind === 'delay') return parseDelay(text);
  if (kind === 'duration') return parseDuration(option, text);
  return choices ? checkChoice(name, text, choices) : text;
}

const defaultOf = ({ kind }: Option): unknown => (kind === 'switch' ? false : kind === 'delay' ? 0 : undefined);

/** Reads the options of one kind of definition. For speed, it visits only the parameters that a URL has. */
export function optionReader(kind: DefinitionKind) {
  const options = optionsOf(kind);
  const names = [...new Set(options.map(({ name }) => name.toLowerCase()))];
  const byKey = new Map(names.map((key) => [key, options.filter(({ name }) => name.toLowerCase() === key)]));
  const defaults = Object.fromEntries(options.map((option) => [option.field, defaultOf(option)]));
  const lists = options.filter(({ repeats }) => repeats);

  /** The result has only the fields of this kind's options. */
  function read(parameters: Parameters, wrapping: Wrapping): Options {
    const values = { ...defaults };
    for (const { field } of lists) values[field] = [];
    const given = new Set<Option>();
    for (const { key } of parameters.list) for (const option of byKey.get(key) ?? []) given.add(option);
    for (const option of given) values[option.field] = readValue(option, parameters);
    for (const option of given) checkWrapping(option, values[option.field], wrapping);
    for (const option of given) if (isSet(values[option.field])) checkCombination(option, values);
    return values as unknown as Options;
  }
  return { names, read };
}
