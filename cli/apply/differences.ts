import { isDeepStrictEqual } from 'node:util';
import type { StoredLink } from '../../lambdas/storage/api.ts';
import type { GivenFlag } from '../building/flag-reader.ts';
import { readStored } from '../links/stored.ts';
import { KEYS_OF_FIELD } from './keys.ts';

/** The keys of an entry whose values a link lacks. Two spellings of one definition do not differ. */
export async function differingKeys(
  link: StoredLink,
  url: string,
  flags: readonly GivenFlag[],
  argumentKey: string,
): Promise<string[]> {
  const keys = new Set(link.expires === null ? [] : ['expires']);
  if (link.url === url) return [...keys];
  const [present, desired] = [await readStored(link.url).catch(() => undefined), await readStored(url)];
  if (present?.kind !== desired.kind) return [argumentKey, ...keys];
  const presentFields = new Map(Object.entries(present.definition));
  for (const [field, value] of Object.entries(desired.definition)) {
    if (isDeepStrictEqual(value, presentFields.get(field))) continue;
    const possible = KEYS_OF_FIELD[field] ?? [argumentKey];
    const written = possible.filter((key) => flags.some(({ name }) => name === key));
    for (const key of written.length > 0 ? written : possible.slice(0, 1)) keys.add(key);
  }
  return [...keys];
}
