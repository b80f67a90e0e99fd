import { UrlwireError } from '../shared/base/errors.ts';
import { prepare } from '../shared/definition/prepare.ts';
import type { Incoming } from '../shared/event/event.ts';
import { relayPlanOf } from '../shared/messages/plan.ts';
import { splitUrl } from '../shared/query/address.ts';
import { isDefinitionRoute, type Source } from '../shared/query/source.ts';
import { splitTarget } from '../shared/query/split.ts';
import { hasExpired, isUnixTime } from '../shared/wrap/expiry.ts';
import { cachedSource, sourceOf } from '../shared/wrap/open.ts';
import { LINK_NAME } from './api.ts';

/** Lower case only, so that two ids stay two on a file system that ignores case. */
const ID_ALPHABET = 'abcdefghijklmnopqrstuvwxyz234567';
const ID_LENGTH = 20;
const ID = new RegExp(`^[${ID_ALPHABET}]{${ID_LENGTH}}$`);

/** Stores take only this type, so that no id reaches a file system or a table unchecked. */
export type LinkId = string & { readonly checked: true };

export const isLinkId = (text: unknown): text is LinkId => typeof text === 'string' && ID.test(text);

/** 100 random bits. */
export function newLinkId(): LinkId {
  const random = crypto.getRandomValues(new Uint8Array(ID_LENGTH));
  return Array.from(random, (byte) => ID_ALPHABET[byte % ID_ALPHABET.length]).join('') as LinkId;
}

export const LINK_VERSION = 1;

export interface LinkRecord {
  readonly version: typeof LINK_VERSION;
  readonly id: LinkId;
  /** A route and its ordinary query. */
  readonly url: string;
  /** Unix seconds. */
  readonly created: number;
  readonly expires: number | null;
  readonly name?: string;
}

export const isLinkName = (text: unknown): text is string => typeof text === 'string' && LINK_NAME.test(text);

/** A record without a name has no such field, and so is exactly what earlier releases wrote. */
export function named(record: Omit<LinkRecord, 'name'>, name: string | undefined): LinkRecord {
  const { version, id, url, created, expires } = record;
  return { version, id, url, created, expires, ...(name !== undefined && { name }) };
}

/** Compares the fields that a PATCH can change. */
export const isSameLink = (one: LinkRecord | undefined, other: LinkRecord): boolean =>
  one?.url === other.url && one.expires === other.expires && one.name === other.name;

export interface LinkRecordPage {
  readonly records: LinkRecord[];
  readonly damaged: string[];
  /** The id to go on after. */
  readonly next: LinkId | undefined;
}

/** Each method rejects when the store fails. */
export interface LinkStore {
  /** Resolves once the record is durable, or to false if its id is taken. */
  add(record: LinkRecord): Promise<boolean>;
  get(id: LinkId): Promise<LinkRecord | undefined>;
  /** Puts `next` in the place of `previous` in one step. Resolves to false if the link has changed, or is gone. */
  replace(previous: LinkRecord, next: LinkRecord): Promise<boolean>;
  /** Resolves to false if there was nothing to delete. */
  delete(id: LinkId): Promise<boolean>;
  list(after: LinkId | undefined): Promise<LinkRecordPage>;
}

/** A page ends at this many records, or once their URLs pass this size, and so fits a Lambda response. */
export const LINK_PAGE_LIMIT = { records: 1000, size: 1024 * 1024 } as const;

export function toLinkRecord(stored: unknown): LinkRecord | undefined {
  const { version, id, url, created, expires = null, name } = (stored ?? {}) as Record<string, unknown>;
  const isWhole = version === LINK_VERSION && isLinkId(id) && typeof url === 'string' && isUnixTime(created);
  if (!isWhole || !(expires === null || isUnixTime(expires)) || !isDefinitionRoute(splitTarget(url)[0]))
    return undefined;
  return name === undefined || isLinkName(name) ? named({ version, id, url, created, expires }, name) : undefined;
}

export async function findRecord(links: LinkStore, id: string | undefined): Promise<LinkRecord> {
  const record = isLinkId(id) ? await links.get(id) : undefined;
  if (record) return record;
  throw new UrlwireError('link-not-found', 'There is no such link. It may have been deleted.');
}

export function damagedLink(): never {
  throw new UrlwireError(
    'link-damaged',
    "This link's record is damaged, or from a newer urlwire. Its owner can delete it and import it from a backup.",
  );
}

/** The definition in a link, for one call. */
export const linkSource = (record: Pick<LinkRecord, 'url' | 'expires'>, below = ''): Source =>
  cachedSource(record, below, () => {
    const { route, query } = splitUrl(record.url);
    return { ...sourceOf(route, query, 'short'), expires: record.expires ?? undefined };
  });

/** What a link sends today. Throws if it is an echo or a gadget. */
export async function planOf(record: LinkRecord, incoming?: Incoming) {
  const source = linkSource(record, incoming?.below);
  await prepare(source, incoming);
  const plan = relayPlanOf(source);
  if (plan) return plan;
  throw new UrlwireError('not-replayable', 'The link no longer sends anything.');
}

export async function findLiveLink(links: LinkStore, id: string, now: number): Promise<LinkRecord> {
  const record = await findRecord(links, id);
  if (hasExpired(record.expires, now)) throw new UrlwireError('expired', 'The link has expired.');
  return record;
}

export const hasOption = (record: LinkRecord, name: string): boolean =>
  linkSource(record).parameters.some(({ key }) => key === name);
