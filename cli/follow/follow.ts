// What `urlwire follow` and `urlwire unfollow` do.
import { buildDefinition } from '../building/build.ts';
import { FlagReader, type GivenFlag } from '../building/flag-reader.ts';
import type { DeploymentFlags } from '../deployment/find.ts';
import { withLinkIds } from '../links/handovers.ts';
import { allLinks, connect, idOrName, linkUrl, type Service } from '../links/service.ts';
import { linkContext } from '../links/warnings.ts';
import { type Io, readInput, UsageError, warn } from '../terminal/io.ts';
import { type FeedLinks, findFeedLinks, nameFor, pollName, renewalName } from './feed-links.ts';
import { type FeedChoices, findFeed } from './find-feed.ts';
import { messageFlags } from './message.ts';
import { startFollowing, stopFollowing } from './start-stop.ts';
import type { WaitOptions } from './waiting.ts';

export interface WaitFlags extends DeploymentFlags {
  /** Seconds. */
  readonly wait: number;
}

export interface FollowFlags extends WaitFlags, FeedChoices {
  readonly to: string;
  readonly name?: string;
}

/** Ctrl-C ends the wait and not the process, so that what was begun can be undone. */
export function waitOptions(io: Io, service: Service, seconds: number): WaitOptions {
  const interruption = new AbortController();
  io.onSignal(() => interruption.abort());
  return { service, seconds, signal: interruption.signal, report: (progress) => warn(io, progress) };
}

function checkFollowsFeed({ callback, callbackSettings, renewal, subscription }: FeedLinks): void {
  const other = (!callbackSettings && callback) || (!subscription && renewal);
  if (other) throw new UsageError(`The link ${other.name} does not follow a feed, so it is left alone.`);
}

export async function follow(io: Io, feed: string, given: readonly GivenFlag[], flags: FollowFlags): Promise<void> {
  const reader = new FlagReader(messageFlags(given), (path) => readInput(io, path));
  const url = await buildDefinition('req', [flags.to], reader, 'short');
  for (const warning of reader.warnings) warn(io, warning);
  const service = await connect(io, flags);
  const message = await withLinkIds(service, url);
  for (const warning of (await linkContext(service, message)).warnings) warn(io, warning);
  const pair = await findFeedLinks(flags.name ?? nameFor(feed), await allLinks(io, service));
  checkFollowsFeed(pair);
  const found = await findFeed(feed, flags);
  const callback = await startFollowing(pair, message, found, waitOptions(io, service, flags.wait));
  warn(io, `To see what arrives: urlwire link calls ${pair.name}`);
  io.stdout.write(`${linkUrl(service, callback)}\n`);
}

/** @param reference the feed as it was given, or its callback's name, id or URL */
export async function unfollow(io: Io, reference: string, flags: WaitFlags): Promise<void> {
  const service = await connect(io, flags);
  const links = await allLinks(io, service);
  const named = links.find(({ id, name }) => name === reference || id === idOrName(reference));
  const isLeftOver = links.some(({ name }) => name === renewalName(reference) || name === pollName(reference));
  const pair = await findFeedLinks(named?.name ?? (isLeftOver ? reference : nameFor(reference)), links);
  if (!pair.callback && !pair.renewal && !pair.polling) {
    throw new Error(`No such feed is followed. If it was given a --name, use that; urlwire link list shows the names.`);
  }
  checkFollowsFeed(pair);
  await stopFollowing(pair, waitOptions(io, service, flags.wait));
  io.stdout.write(`${pair.name} is no longer followed.\n`);
}
