// One step of a plan: what a link lacks of its entry, and what is done about that.

import { isDeepStrictEqual } from 'node:util';
import type { Link, StoredLink } from '../../lambdas/storage/api.ts';
import type { GivenFlag } from '../building/flag-reader.ts';
import type { WaitOptions } from '../follow/waiting.ts';
import type { Service } from '../links/service.ts';
import { readStored } from '../links/stored.ts';
import type { Diagnostics } from './diagnostics.ts';
import type { LinkEntry } from './entries.ts';
import { KEYS_OF_FIELD } from './keys.ts';

export interface DesiredLink {
  readonly entry: LinkEntry;
  /** The route and query. For a feed, those of the message for one entry. */
  readonly url: string;
}

export interface Step {
  readonly name: string;
  readonly action: 'create' | 'change' | 'leave' | 'delete';
  /** The link as it is now. */
  readonly link: Link | undefined;
  /** The keys that differ. */
  readonly keys: readonly string[];
  run(): Promise<Link>;
}

export interface PlanContext {
  readonly service: Service;
  readonly links: readonly StoredLink[];
  readonly diagnostics: Diagnostics;
  readonly waiting: WaitOptions;
}

export function stepFor(name: string, link: Link | undefined, keys: readonly string[], run: Step['run']): Step {
  if (!link) return { name, link, action: 'create', keys: [], run };
  if (keys.length === 0) return { name, link, action: 'leave', keys, run: async () => link };
  return { name, link, action: 'change', keys, run };
}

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
