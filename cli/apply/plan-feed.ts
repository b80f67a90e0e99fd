// The step for a `follow` entry, which stands for two links, and for a subscription if the feed has a hub.
import { hideQuoted, messageOf, UrlwireError } from '../../lambdas/shared/base/errors.ts';
import { updateLink } from '../../lib/links.ts';
import { callbackUrl, type FeedLinks, findFeedLinks } from '../follow/feed-links.ts';
import { findFeed, type PolledFeed, type Topic } from '../follow/find-feed.ts';
import { onFailureOf } from '../follow/message.ts';
import { pollUrl } from '../follow/polling.ts';
import { startFollowing } from '../follow/start-stop.ts';
import { linkUrl, type Service } from '../links/service.ts';
import { UsageError } from '../terminal/io.ts';
import type { LinkEntry } from './entries.ts';
import { redactMessage, rethrowRedacted } from './redact.ts';
import { type DesiredLink, differingKeys, type PlanContext, type Step, stepFor } from './step.ts';

function isSubscribed(
  { callback, callbackSettings, subscription }: FeedLinks,
  { self, renewal }: Topic,
  service: Service,
): boolean {
  if (!callback || !callbackSettings?.topics.includes(self) || subscription?.mode !== 'subscribe') return false;
  const { hub, topic, secret, every } = subscription;
  const isToUs = subscription.callback === linkUrl(service, callback) && secret === callbackSettings.secret;
  return isToUs && every !== undefined && hub === renewal.hub && topic === renewal.topic;
}

/** The keys of the entry that its poll or subscription does not match. */
async function keysToRestart(
  pair: FeedLinks,
  message: string,
  feed: Topic | PolledFeed,
  service: Service,
): Promise<string[]> {
  if ('hub' in feed) {
    if (!isSubscribed(pair, feed, service) || pair.polling) return ['follow'];
    return pair.subscription?.onFailure === onFailureOf(message) ? [] : ['on-failure'];
  }
  const { callback, callbackSettings, poll, polling, subscription } = pair;
  if (!callback || !callbackSettings?.isPolled || !poll || !polling || subscription) return ['follow'];
  return differingKeys(poll, pollUrl(feed, callback, message), [], 'follow');
}

/** A feed that is down today must not hold up the other links, if it is followed already. */
async function feedOf(entry: LinkEntry, pair: FeedLinks, { diagnostics }: PlanContext) {
  const flag = (wanted: string) => entry.flags.find(({ name }) => name === wanted)?.value;
  try {
    return await findFeed(entry.args[0]?.value ?? '', { hub: flag('hub'), every: flag('every') });
  } catch (error) {
    if (!(error instanceof UrlwireError)) throw error;
    const [line, message] = [entry.args[0]?.line ?? entry.line, redactMessage(error.message, entry)];
    const isDown =
      ['target-unreachable', 'unreadable-event'].includes(error.code) ||
      (error.code === 'no-hub' && pair.polling?.url === entry.args[0]?.value);
    const isTemporary = isDown && pair.callbackSettings && (pair.subscription ?? pair.polling);
    return isTemporary
      ? diagnostics.warning(line, `${message} Its ${pair.subscription ? 'subscription' : 'poll'} stays as it is.`)
      : diagnostics.mistake(line, message);
  }
}

/** @param namesake the entry named `<name>.poll`, which only a feed with a hub may have beside it */
export async function planFeed(
  { entry, url: message }: DesiredLink,
  namesake: LinkEntry | undefined,
  planning: PlanContext,
): Promise<Step | undefined> {
  const { service, diagnostics, waiting } = planning;
  const { name } = entry;
  const links = planning.links.filter((link) => !namesake || link.name !== namesake.name);
  const pair = await findFeedLinks(name, links).catch((error) =>
    error instanceof UsageError ? diagnostics.mistake(entry.line, messageOf(error)) : Promise.reject(error),
  );
  if (!pair) return undefined;
  const feed = await feedOf(entry, pair, planning);
  if (namesake && feed && !('hub' in feed))
    return diagnostics.mistake(
      namesake.line,
      `${namesake.name} is the name of the link that polls ${name}. Choose another.`,
    );
  const { callback: link, callbackSettings } = pair;
  const url = callbackSettings && callbackUrl(message, callbackSettings);
  const keys = link && url ? await differingKeys(link, url, entry.flags, 'to') : [];
  const restart = feed ? await keysToRestart(pair, message, feed, service) : [];
  if (feed && restart.length > 0) {
    const report = (progress: string) => waiting.report(`${name}: ${progress}`);
    const run = () =>
      startFollowing(pair, message, feed, { ...waiting, report }).catch((error) => {
        throw new Error(hideQuoted(messageOf(error)));
      });
    return stepFor(name, link, [...new Set([...restart, ...keys])], run);
  }
  if (!link) return undefined;
  const run = () =>
    updateLink(service.base, service.secret, link.id, { url, expiresIn: null }).catch(rethrowRedacted(entry));
  return stepFor(name, link, keys, run);
}
