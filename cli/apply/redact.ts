import { UrlwireError } from '../../lambdas/shared/base/errors.ts';
import { type LinkEntry, withParts } from './entries.ts';

/** Splits at the punctuation of filters and placeholders. */
const wordsOf = (text: string): string[] => text.split(/[\s=~!<>|{}:*\\]+/).filter(Boolean);

/** Whether a quotation is a substring of the texts, or a suggestion that is made only of their words. */
function isPublic(quoted: string, texts: readonly string[]): boolean {
  if (texts.some((text) => JSON.stringify(text).includes(quoted.slice(1, -1).replace(/\.\.\.$/, '')))) return true;
  const known = new Set(['default', ...texts.flatMap((text) => wordsOf(JSON.stringify(text).slice(1, -1)))]);
  const words = wordsOf(quoted.slice(1, -1));
  return words.length > 0 && words.every((word) => known.has(word));
}

/**
 * Rewrites an error or warning for the definitions file: `--flag` becomes `flag`, and a quotation is hidden unless it
 * is written in the entry or in its body files, since it may otherwise hold a variable's value.
 */
export function redactMessage(message: string, entry?: LinkEntry, bodies: readonly string[] = []): string {
  const values = entry ? [...entry.args, ...withParts(entry.flags)] : [];
  const publicTexts = [...values.map(({ written }) => written), ...bodies];
  return message.replace(
    /("(?:[^"\\]|\\.)*")|(?<![\w-])--(?!(?:short|seal|prune|allow-private)\b)(?=[a-z])/g,
    (_, quoted?: string) => {
      if (quoted === undefined) return '';
      return isPublic(quoted, publicTexts) ? quoted : '(hidden)';
    },
  );
}

/** The service knows nothing of variables, so its error may quote one. */
export const rethrowRedacted =
  (entry: LinkEntry) =>
  (error: unknown): never => {
    if (!(error instanceof UrlwireError)) throw error;
    throw new UrlwireError(error.code, redactMessage(error.message, entry), { cause: error.cause });
  };
