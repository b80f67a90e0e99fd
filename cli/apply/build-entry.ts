// Builds an entry's definition, and reports each mistake at its line.
import { textOf } from '../../lambdas/shared/base/bytes.ts';
import { checkDefinitionSize } from '../../lambdas/shared/wrap/deflate.ts';
import { buildDefinition } from '../building/build.ts';
import { FlagError, FlagReader, fileOf, isUserError, type ReadFile } from '../building/flag-reader.ts';
import { messageFlags } from '../follow/message.ts';
import type { Diagnostics } from './diagnostics.ts';
import { type EntryFlag, type LinkEntry, withParts } from './entries.ts';
import { ENTRY_KINDS } from './keys.ts';
import { redactMessage } from './redact.ts';

/** Stands in for an argument that is at fault, so that the flags can still be checked. */
const SOME_URL = 'https://example.com/';

/**
 * The route and query, or undefined if the entry has a mistake. `buildDefinition` throws at the first error, so it
 * is run again without the faulty flag until the rest passes.
 */
export async function buildEntry(
  entry: LinkEntry,
  readFile: ReadFile,
  diagnostics: Diagnostics,
): Promise<string | undefined> {
  const { kind } = entry;
  const bodies: string[] = [];
  const bodyFiles = withParts(entry.flags)
    .filter(({ name }) => name === 'json' || name === 'data')
    .map(fileOf);
  const read: ReadFile = async (path) => {
    const bytes = await readFile(path);
    if (bodyFiles.includes(path)) bodies.push(textOf(bytes));
    return bytes;
  };
  const attempt = async (args: readonly string[], flags: readonly EntryFlag[]) => {
    try {
      const given = new FlagReader(kind === 'follow' ? messageFlags(flags) : flags, read);
      const url = await buildDefinition(kind === 'follow' ? 'req' : kind, args, given, 'short');
      checkDefinitionSize(url);
      return { url, warnings: given.warnings };
    } catch (error) {
      if (isUserError(error)) return error;
      throw error;
    }
  };

  let { flags, isComplete } = entry;
  const written = kind === 'follow' ? flags.filter(({ name }) => name === 'to') : entry.args;
  let args = written.map(({ value = '' }) => value);
  if (args.length === 0 && ENTRY_KINDS[kind].argument) args = [SOME_URL];
  for (;;) {
    const result = await attempt(args, flags);
    if (!(result instanceof Error)) {
      if (!isComplete) return undefined;
      for (const warning of result.warnings) {
        const itsCase = flags.filter(({ parts }) => parts)[Number(/^In case (\d+)/.exec(warning)?.[1]) - 1];
        diagnostics.warning((itsCase ?? entry).line, `${entry.name}: ${redactMessage(warning, entry, bodies)}`);
      }
      return result.url;
    }
    const faultyFlag = await findFaultyFlag(flags, result, (fewer) => attempt(args, fewer));
    // A flag that was dropped for its own mistake must not also be reported as missing.
    const isConsequence = !isComplete && /works only with|is missing|no message/.test(result.message);
    const isAboutArgument =
      !faultyFlag && args[0] !== SOME_URL && /^(?:url|topic|destinationUrl)\b|\burl\b/.test(result.message);
    const line = faultyFlag?.line ?? (isAboutArgument ? written[0]?.line : undefined) ?? entry.line;
    if (!isConsequence) diagnostics.mistake(line, redactMessage(result.message, entry, bodies));
    isComplete = false;
    // A faulty case is emptied, so that those after it keep their numbers.
    if (faultyFlag?.parts?.length) flags = flags.map((flag) => (flag === faultyFlag ? { ...flag, parts: [] } : flag));
    else if (faultyFlag) flags = flags.filter((flag) => flag !== faultyFlag);
    else if (isAboutArgument) args = [SOME_URL];
    else return undefined;
  }
}

/** The flag that an error blames. Of its repeats, the first that still causes the error without the later ones. */
async function findFaultyFlag(
  flags: readonly EntryFlag[],
  error: Error,
  attempt: (flags: readonly EntryFlag[]) => Promise<unknown>,
): Promise<EntryFlag | undefined> {
  const repeats = flags.filter(({ name }) => error instanceof FlagError && name === error.flag);
  for (const [at, flag] of repeats.slice(0, -1).entries()) {
    const later = repeats.slice(at + 1);
    const result = await attempt(flags.filter((other) => !later.includes(other)));
    if (result instanceof Error && result.message === error.message) return flag;
  }
  return repeats.at(-1);
}
