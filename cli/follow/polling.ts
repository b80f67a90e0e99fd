// Following a feed without a hub: a link reads it on a schedule, and hands each new version to the feed's own link.

import { MAX_ELEMENT_CALLS } from '../../lambdas/shared/template/filter.ts';
import { formatTime } from '../../lambdas/shared/wrap/expiry.ts';
import type { Link } from '../../lambdas/storage/api.ts';
import { reqUrl } from '../../lib/build.ts';
import { linkPath, ownerRequest } from '../../lib/owner.ts';
import type { Service } from '../links/service.ts';
import { flagsIn } from '../links/stored.ts';
import { type CallbackSettings, callbackUrl, type FeedLinks, newSecret, type PutLink, pollName } from './feed-links.ts';
import type { PolledFeed } from './find-feed.ts';
import { onFailureOf } from './message.ts';
import { callAndWait, progressOf, type WaitOptions } from './waiting.ts';

/** A poll is retried until the next one could be due, and is then a failed call. */
const POLL_RETRY = '1h';

/** Of a feed that is well on its way to the most entries, only the recent ones are looked at. */
const LONG_FEED = { entries: 500, recentSeconds: 7 * 86_400 };

const IDS_FOR_EACH_REQUEST = 250;

export const pollUrl = ({ url, every }: PolledFeed, { id }: Link, message: string): string =>
  reqUrl('', { method: 'GET', url, every, retry: POLL_RETRY, thenLink: id, onFailure: onFailureOf(message) });

/** The secret keeps strangers from posting entries. Topics stay, so that an earlier hub can confirm its end. */
function settingsFor(
  { callbackSettings: present }: FeedLinks,
  { url, entries }: PolledFeed,
  isBegun: boolean,
): CallbackSettings {
  const recent = formatTime(Math.floor(Date.now() / 1000) - LONG_FEED.recentSeconds);
  const since = (isBegun ? present?.since : undefined) ?? (entries.length > LONG_FEED.entries ? recent : undefined);
  return { secret: present?.secret ?? newSecret(), topics: present?.topics ?? [url], since, isPolled: true };
}

/** The message's own filters may leave few enough, which only the service can tell. */
function checkLength({ entries }: PolledFeed, message: string, { since = '' }: CallbackSettings): void {
  const { length } = entries.filter(({ id, published }) => id !== undefined && published >= since);
  if (length <= MAX_ELEMENT_CALLS || flagsIn(message).includes('--if')) return;
  throw new Error(
    `The feed has ${length} entries that are recent or have no date, and a poll takes ${MAX_ELEMENT_CALLS}. Choose fewer with --if.`,
  );
}

async function rememberAsSent({ base, secret }: Service, { id }: Link, ids: readonly string[]): Promise<void> {
  for (let at = 0; at < ids.length; at += IDS_FOR_EACH_REQUEST) {
    const json = { values: ids.slice(at, at + IDS_FOR_EACH_REQUEST) };
    await ownerRequest(base, secret, 'POST', `${linkPath(id)}/once`, { json });
  }
}

/** The command has read the feed, but the service may not be able to. */
async function pollOnce(poll: Link, waiting: WaitOptions): Promise<void> {
  await callAndWait(poll, waiting, async (call) => {
    if (call.outcome === 'delivered') return { result: undefined };
    const progress = progressOf(call, 'The feed', 'Checking that the service can read the feed.');
    return { progress, ifLate: `The service could not read the feed within ${waiting.seconds} s.` };
  });
}

/** Resolves to the feed's own link, once the service has read the feed. */
export async function startPolling(
  pair: FeedLinks,
  message: string,
  feed: PolledFeed,
  waiting: WaitOptions,
  put: PutLink,
): Promise<Link> {
  const { service, report } = waiting;
  if (pair.isPollNameTaken)
    throw new Error(`Polling needs the name ${pollName(pair.name)}, which another link has. Rename one of the two.`);
  // For a feed that is polled already, an entry that came since the last poll is new.
  const isBegun = pair.polling?.url === feed.url && pair.polling.thenLink === pair.callback?.id;
  const settings = settingsFor(pair, feed, isBegun);
  checkLength(feed, message, settings);
  const callback = await put(pair.callback, pair.name, callbackUrl(message, settings));
  // Also those that `since` leaves out today, as an edit may give one a new date.
  const ids = feed.entries.flatMap(({ id }) => id ?? []);
  if (!isBegun) await rememberAsSent(service, callback, ids);
  const poll = await put(pair.poll, pollName(pair.name), pollUrl(feed, callback, message));
  await pollOnce(poll, waiting);
  if (feed.entries.some(({ id }) => id === undefined))
    report('Warning: the feed has entries with no id or link. Those cannot be told apart, and are never announced.');
  report(`The feed is read every ${feed.every}. To read it at once: urlwire send ${poll.name}`);
  return callback;
}
