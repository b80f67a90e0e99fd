// A followed feed is two ordinary links: the callback, which gets the feed and sends its new entries, and either the
// renewal of a subscription at a hub, or a poll.
import { randomBytes } from 'node:crypto';
import { sha256Hex } from '../../lambdas/shared/base/sha256.ts';
import type { PshbSub } from '../../lambdas/shared/definition/pshb.ts';
import type { Req } from '../../lambdas/shared/definition/req.ts';
import { optionFields } from '../../lambdas/shared/definition/write-options.ts';
import { encodeFields } from '../../lambdas/shared/query/fields.ts';
import { formatTime } from '../../lambdas/shared/wrap/expiry.ts';
import type { Link, StoredLink } from '../../lambdas/storage/api.ts';
import { readStored } from '../links/stored.ts';
import { UsageError } from '../terminal/io.ts';
import type { Topic } from './find-feed.ts';
import { youtubeTopic } from './youtube.ts';

export const renewalName = (name: string): string => `${name}.renew`;
export const pollName = (name: string): string => `${name}.poll`;

const MAX_NAME_LENGTH = 63 - renewalName('').length;
const SENDER = 'websub:';
const SINCE = 'item.published>=';
/** An entry without an id would be sent again with each change to a polled feed. */
const HAS_ID = 'item.id~=*';

export const newSecret = (): string => randomBytes(32).toString('base64url');

/** Stores a link under this name, in place of the present one if there is one. */
export type PutLink = (present: StoredLink | undefined, name: string, url: string) => Promise<Link>;

/** The same feed gives the same name, so that following it again finds its links. */
export function nameFor(reference: string): string {
  const written = youtubeTopic(reference) ?? reference;
  const url = URL.canParse(written) ? new URL(written) : undefined;
  const host = (url?.hostname ?? '').replace(/^www\./, '').replace(/[^\w.-]/g, '');
  const hash = sha256Hex(url?.href ?? written);
  return `feed-${host.slice(0, 40)}-${hash.slice(0, 8)}`;
}

/** What a callback holds beside its message, and keeps when the feed is followed again. */
export interface CallbackSettings {
  readonly secret: string;
  readonly topics: readonly string[];
  /** Entries that were published before this time are skipped. */
  readonly since: string | undefined;
  readonly isPolled: boolean;
}

export interface FeedLinks {
  readonly name: string;
  readonly callback: StoredLink | undefined;
  readonly renewal: StoredLink | undefined;
  /** Missing if the link of that name does not poll for this feed: one with a hub leaves the name free. */
  readonly poll: StoredLink | undefined;
  readonly isPollNameTaken: boolean;
  /** Each is undefined if its link is missing, or is of another kind. */
  readonly callbackSettings: CallbackSettings | undefined;
  readonly subscription: PshbSub | undefined;
  readonly polling: Req | undefined;
}

const definitionOf = async (link: StoredLink | undefined) => link && readStored(link.url).catch(() => undefined);

async function readCallbackSettings(link: StoredLink | undefined): Promise<CallbackSettings | undefined> {
  const read = await definitionOf(link);
  if (read?.kind !== 'req') return undefined;
  const { from, fromTopic: topics, if: filters } = read.definition;
  const since = filters.findLast((filter) => filter.startsWith(SINCE))?.slice(SINCE.length);
  const isPolled = filters.at(-1) === HAS_ID;
  if (!from[0]?.startsWith(SENDER) || !(since || isPolled)) return undefined;
  return { secret: from[0].slice(SENDER.length), topics, since, isPolled };
}

/** A poll whose callback has been deleted still counts, so that it can be used again or removed. */
async function findPoll(named: readonly StoredLink[], callback: StoredLink | undefined, links: readonly StoredLink[]) {
  for (const poll of named) {
    const read = await definitionOf(poll);
    if (read?.kind !== 'req') continue;
    const { every, thenLink } = read.definition;
    const isForAnother = thenLink !== callback?.id && links.some(({ id }) => id === thenLink);
    if (every !== undefined && thenLink !== undefined && !isForAnother) return { poll, polling: read.definition };
  }
  return { poll: undefined, polling: undefined };
}

export async function findFeedLinks(name: string, links: readonly StoredLink[]): Promise<FeedLinks> {
  if (name.length > MAX_NAME_LENGTH)
    throw new UsageError(`The name of a feed has at most ${MAX_NAME_LENGTH} characters.`);
  const [callback, renewal] = [name, renewalName(name)].map((wanted) => {
    const named = links.filter((link) => link.name === wanted);
    if (named.length > 1) throw new UsageError(`${named.length} links are named ${wanted}. Delete all but one.`);
    return named[0];
  });
  const renewing = await definitionOf(renewal);
  const namedAsPoll = links.filter((link) => link.name === pollName(name));
  const { poll, polling } = await findPoll(namedAsPoll, callback, links);
  return {
    name,
    callback,
    renewal,
    poll,
    isPollNameTaken: namedAsPoll.some((link) => link !== poll),
    callbackSettings: await readCallbackSettings(callback),
    subscription: renewing?.kind === 'pshbSub' ? renewing.definition : undefined,
    polling,
  };
}

/**
 * A feed that has moved keeps its earlier topics, since the hub may still ask about one. Another feed starts afresh:
 * its older entries are not new, and the new secret shuts out the last feed, whose lease may run for years.
 */
export function callbackSettingsFor(
  { callback, callbackSettings, subscription, polling }: FeedLinks,
  { self, renewal }: Topic,
): CallbackSettings {
  const followed = subscription?.topic ?? polling?.url ?? renewal.topic;
  const kept = followed === renewal.topic || callbackSettings?.topics.includes(self) ? callbackSettings : undefined;
  return {
    secret: kept?.secret ?? newSecret(),
    topics: [...new Set([...(kept?.topics ?? []), self])],
    since: kept?.since ?? formatTime(kept && callback ? callback.created : Math.floor(Date.now() / 1000)),
    isPolled: false,
  };
}

/** @param message the `/req` that sends one entry */
export function callbackUrl(message: string, { secret, topics, since, isPolled }: CallbackSettings): string {
  const filters = [...(since ? [SINCE + since] : []), ...(isPolled ? [HAS_ID] : [])];
  return `${message}&${encodeFields(optionFields('req', { from: SENDER + secret, fromTopic: topics, if: filters }))}`;
}
