// Reads the entries of a definitions file, each as the arguments and flags of a command.
import { quote } from '../../lambdas/shared/base/errors.ts';
import { LINK_NAME } from '../../lambdas/storage/api.ts';
import type { Environment } from '../../server/local-secret.ts';
import type { Flag } from '../building/commands.ts';
import type { GivenFlag } from '../building/flag-reader.ts';
import { Diagnostics } from './diagnostics.ts';
import { ENTRY_KINDS, type EntryKind, isEntryKind, keyMeant, SECRET_KEYS } from './keys.ts';
import type { YamlNode, YamlPair } from './yaml.ts';

interface EntryValue {
  readonly line: number;
  /** The text before variables were substituted. */
  readonly written: string;
  readonly value: string;
}

export interface EntryFlag extends GivenFlag, Omit<EntryValue, 'value'> {
  readonly parts?: readonly EntryFlag[] | undefined;
}

/** An entry's flags, and those of its cases. */
export const withParts = (flags: readonly EntryFlag[]): EntryFlag[] =>
  flags.flatMap((flag) => [flag, ...(flag.parts ?? [])]);

export interface LinkEntry {
  readonly name: string;
  readonly line: number;
  readonly kind: EntryKind;
  readonly args: readonly EntryValue[];
  readonly flags: readonly EntryFlag[];
  /** False if an argument or a flag had to be left out, for a mistake that has been reported. */
  readonly isComplete: boolean;
}

interface ReadContext {
  readonly env: Environment;
  readonly diagnostics: Diagnostics;
}

/** Reports a mistake, and gives nothing in place of what had it. */
function refuse({ diagnostics }: ReadContext, line: number, message: string): [] {
  diagnostics.mistake(line, message);
  return [];
}

/** `${{` is left alone: it is a dollar sign before a placeholder. */
const DOLLAR = /\$(?:\$|\{(?!\{)([^}\s]*)(\}?)|([A-Z][A-Z\d_]+))/g;

/** Substitutes each `${NAME}` in one pass, so a `$` in a variable's value stays text. */
function withVariables(text: string, line: number, { env, diagnostics }: ReadContext): string {
  return text.replace(DOLLAR, (written, name?: string, closing?: string, bareName?: string) => {
    if (written === '$$') return '$';
    if (name === undefined) {
      diagnostics.warning(
        line,
        `${written} is used as it stands. Write a variable as \${${bareName}}, and a dollar sign as $$.`,
      );
      return written;
    }
    if (!closing || !/^[a-z_]\w*$/i.test(name)) {
      diagnostics.mistake(line, `${written} is not a variable. Write one as \${NAME}, and a dollar sign as $$.`);
      return written;
    }
    const value = Object.hasOwn(env, name) ? env[name] : undefined;
    if (!value)
      diagnostics.mistake(
        line,
        `${name} is ${value === '' ? 'empty' : 'not set'}. Set it, or put it in an --env-file.`,
      );
    else if (value !== value.trim())
      diagnostics.warning(line, `${name} has white space or a line break at an end, which counts.`);
    return value ?? '';
  });
}

const FIXES = {
  nothing: 'has no value. Give it one, or leave it out. A value that starts with # needs quotes',
  list: 'takes one value, not a list. If the brackets belong to it, put it in quotes',
  map: 'takes text, and YAML reads this as a map. Put it in quotes, or on lines of its own after |',
};

function readValues({ key, value }: YamlPair, repeats: boolean | undefined, context: ReadContext): EntryValue[] {
  const items = repeats && value.type === 'list' ? value.items : [value];
  if (items.length === 0) return refuse(context, value.line, `${key} ${FIXES.nothing}.`);
  return items.flatMap((item) => {
    const { line } = item;
    if (item.type !== 'text') return refuse(context, line, `${key} ${FIXES[item.type]}.`);
    const before = context.diagnostics.mistakeCount;
    const filled = withVariables(item.text, line, context);
    return context.diagnostics.mistakeCount > before ? [] : { line, written: item.text, value: filled };
  });
}

/** Only the first `@` can name a file, and only if it stands in the YAML. An `@` from a variable is text. */
function mayNameFile(written: string, line: number, { env }: ReadContext): boolean {
  const at = written.indexOf('@');
  const unreported = { env, diagnostics: new Diagnostics('') };
  return at >= 0 && !withVariables(written.slice(0, at), line, unreported).includes('@');
}

function readFlag(pair: YamlPair, { name, takes, repeats, choices }: Flag, context: ReadContext): EntryFlag[] {
  return readValues(pair, repeats, context).flatMap(({ line, written, value }): EntryFlag | [] => {
    const allowed = takes === undefined ? ['true', 'false'] : choices;
    if (allowed && !allowed.includes(value.toLowerCase())) {
      return refuse(context, line, `${name} is ${quote(written)}. Use ${allowed.join(' or ')}.`);
    }
    if (SECRET_KEYS.includes(name) && written.endsWith('\n')) {
      return refuse(context, line, `${name} would end with a line break. Write it on one line.`);
    }
    if (takes !== undefined) return { name, line, written, value, literal: !mayNameFile(written, line, context) };
    // A case must be able to turn off what it would take from its echo.
    return { name: value.toLowerCase() === 'true' ? name : `no-${name}`, line, written };
  });
}

function readCases({ key: name, line, value }: YamlPair, keys: readonly Flag[], context: ReadContext): EntryFlag[] {
  const fault = `${name} takes a list. Start each case with a dash, as in: - route: GET /users`;
  if (value.type !== 'list') return refuse(context, line, fault);
  return value.items.map((item) => {
    if (item.type !== 'map') context.diagnostics.mistake(item.line, fault);
    const parts = item.type === 'map' ? readFlags(item.pairs, 'a case', keys, context) : [];
    return { name, line: item.line, written: '', parts };
  });
}

function readFlags(pairs: readonly YamlPair[], of: string, known: readonly Flag[], context: ReadContext): EntryFlag[] {
  return pairs.flatMap((pair) => {
    const flag = known.find(({ name }) => name === pair.key);
    if (flag) return flag.keys ? readCases(pair, flag.keys, context) : readFlag(pair, flag, context);
    const keys = known.map(({ name }) => name);
    const meant = keys.find((key) => key === keyMeant(pair.key));
    const fix = meant ? `Use ${meant}.` : `Use one of: ${keys.join(', ')}.`;
    return refuse(context, pair.line, `${quote(pair.key)} is not a key of ${of}. ${fix}`);
  });
}

function readArguments(kind: EntryKind, pair: YamlPair, context: ReadContext): EntryValue[] {
  const { argument } = ENTRY_KINDS[kind];
  if (argument) return readValues(pair, argument.repeats, context);
  const { value, line } = pair;
  if (value.type === 'nothing' || (value.type === 'text' && value.text === 'true')) return [];
  return refuse(context, line, `${kind} takes no value. Give the body with data or json, beside it.`);
}

const countTags = (text: string): number => text.split(/\{[{%]/).length;

/** A template is read after the variables are in it, so braces in a password would be filled in too. */
function warnOfTags({ kind, args, flags: own }: LinkEntry, diagnostics: Diagnostics): void {
  const flags = withParts(own);
  const isFeed = kind === 'follow';
  if (!isFeed && !flags.some(({ name }) => name === 'template' || name === 'liquid')) return;
  const texts = [...(isFeed ? [] : args), ...flags.filter(({ name }) => !SECRET_KEYS.includes(name))];
  for (const { line, written, value = '' } of texts) {
    if (countTags(value) > countTags(written))
      diagnostics.warning(line, 'A variable here holds {{ or {%, which the template may read as its own.');
  }
}

function readEntry({ key: name, line, value }: YamlPair, context: ReadContext): LinkEntry | undefined {
  const { diagnostics } = context;
  if (!LINK_NAME.test(name)) {
    diagnostics.mistake(line, `${quote(name)} is not a name for a link. Use up to 63 letters, digits, -, _ and dots.`);
  }
  const pairs = value.type === 'map' ? value.pairs : [];
  const [first, second] = pairs.filter(({ key }) => isEntryKind(key));
  if (!first || second || !isEntryKind(first.key)) {
    return diagnostics.mistake(
      second?.line ?? line,
      `${name} needs exactly one of ${Object.keys(ENTRY_KINDS).join(', ')}.`,
    );
  }
  const kind = first.key;
  const known = ENTRY_KINDS[kind].flags;
  const before = diagnostics.mistakeCount;
  const args = readArguments(kind, first, context);
  const flags = readFlags(
    pairs.filter((pair) => pair !== first),
    kind,
    known,
    context,
  );
  for (const flag of known.filter(({ required, name: key }) => required && !pairs.some((one) => one.key === key))) {
    diagnostics.mistake(line, `${name} needs ${flag.name}: ${flag.help}.`);
  }
  const entry = { name, line, kind, args, flags, isComplete: diagnostics.mistakeCount === before };
  warnOfTags(entry, diagnostics);
  return entry;
}

export function readEntries(tree: YamlNode, context: ReadContext): LinkEntry[] {
  const { diagnostics } = context;
  const top = tree.type === 'map' ? tree.pairs : [];
  for (const { key, line } of top.filter(({ key }) => key !== 'links' && !key.startsWith('x-'))) {
    diagnostics.mistake(line, `${quote(key)} is not a key of the file. Links stand below links:, indented.`);
  }
  const links = top.find(({ key }) => key === 'links');
  // A file that was cut short must not pass for one that asks to prune every link.
  if (links?.value.type !== 'map')
    return refuse(context, links?.line ?? 1, 'The file needs links:, with the links below it by name, or {} for none.');
  return links.value.pairs.flatMap((pair) => readEntry(pair, context) ?? []);
}
