// Plans the steps that make the service's links match the file. Planning changes nothing.
import type { Link, StoredLink } from '../../lambdas/storage/api.ts';
import { deleteLink, importLink, updateLink } from '../../lib/links.ts';
import { findFeedLinks, pollName, renewalName } from '../follow/feed-links.ts';
import { stopFollowing } from '../follow/start-stop.ts';
import { handoversIn, replaceReferences } from '../links/handovers.ts';
import { flagsIn } from '../links/stored.ts';
import { targetWarnings } from '../links/warnings.ts';
import type { LinkEntry } from './entries.ts';
import { type IdentifiedLink, resolveHandovers } from './handovers.ts';
import { planFeed } from './plan-feed.ts';
import { redactMessage, rethrowRedacted } from './redact.ts';
import { type DesiredLink, differingKeys, type PlanContext, type Step, stepFor } from './step.ts';

function linkNamed({ name, line }: LinkEntry, { links, diagnostics }: PlanContext): StoredLink | undefined {
  const named = links.filter((link) => link.name === name);
  if (named.length > 1) {
    const ids = named.map(({ id }) => id).join(', ');
    diagnostics.mistake(
      line,
      `${named.length} links of the service are named ${name}. Rename or delete all but one: ${ids}.`,
    );
  }
  return named[0];
}

type SaveLink = (link: IdentifiedLink) => Promise<Link>;

/**
 * The service refuses a link that names one which is missing or does not retry. So such a link is saved first, without
 * the links that it names itself, and its own step adds those. That works in any order, and for a circle.
 */
function linkSaver(desired: readonly IdentifiedLink[], { service: { base, secret }, links }: PlanContext): SaveLink {
  const storedUrls = new Map(links.map(({ id, url }) => [id, url]));
  const write = async ({ id, entry }: IdentifiedLink, url: string): Promise<Link> => {
    const link = { id, name: entry.name, url, expires: null, created: Math.floor(Date.now() / 1000) };
    await (storedUrls.has(id)
      ? updateLink(base, secret, id, { url, expiresIn: null })
      : importLink(base, secret, link)
    ).catch(rethrowRedacted(entry));
    storedUrls.set(id, url);
    return { ...link, path: `/s/${id}` };
  };
  return async (link) => {
    for (const { reference } of handoversIn(link.url)) {
      const [target, stored] = [desired.find(({ id }) => id === reference), storedUrls.get(reference)];
      const isReady = stored !== undefined && flagsIn(stored).includes('--retry');
      if (target && !isReady) await write(target, replaceReferences(target.url, new Map()));
    }
    return write(link, link.url);
  };
}

async function planLink(desired: IdentifiedLink, save: SaveLink, context: PlanContext): Promise<Step> {
  const { entry, url } = desired;
  const link = linkNamed(entry, context);
  const keys = link ? await differingKeys(link, url, entry.flags, entry.kind) : [];
  return stepFor(entry.name, link, keys, () => save(desired));
}

const namesOf = ({ entry: { name, kind } }: DesiredLink): string[] =>
  kind === 'follow' ? [name, renewalName(name)] : [name];

/** The named links that the file does not account for. */
async function extraLinks(desired: readonly DesiredLink[], links: readonly StoredLink[]): Promise<StoredLink[]> {
  const feeds = desired.filter(({ entry }) => entry.kind === 'follow');
  const pairs = await Promise.all(feeds.map(({ entry }) => findFeedLinks(entry.name, links).catch(() => undefined)));
  const [names, polls] = [new Set(desired.flatMap(namesOf)), pairs.map((pair) => pair?.poll)];
  return links.filter((link) => link.name !== undefined && !names.has(link.name) && !polls.includes(link));
}

async function planPruning(extra: readonly StoredLink[], { service, waiting }: PlanContext): Promise<Step[]> {
  const pairs = await Promise.all(extra.map(({ name = '' }) => findFeedLinks(name, extra).catch(() => undefined)));
  const feeds = pairs.flatMap((pair) => (pair?.callbackSettings && (pair.subscription ?? pair.polling) ? pair : []));
  return extra.map((link) => {
    const feed = feeds.find(
      ({ callback, renewal, poll, subscription }) => link === callback || link === (subscription ? renewal : poll),
    );
    // A feed's two links go together, after any hub has been told.
    const remove = async () =>
      feed ? link === feed.callback && stopFollowing(feed, waiting) : deleteLink(service.base, service.secret, link.id);
    return { name: link.name ?? '', link, action: 'delete', keys: [], run: () => remove().then(() => link) };
  });
}

function checkNamesAreFree(desired: readonly DesiredLink[], { diagnostics }: PlanContext): void {
  const taken = desired.flatMap((one) => namesOf(one).slice(1));
  for (const { name, line } of desired.map(({ entry }) => entry)) {
    if (taken.includes(name))
      diagnostics.mistake(line, `${name} is the name of a link that renews a feed. Choose another.`);
  }
}

/** Feeds, which hubs can fail, come after plain links. Deletions come last, so that a run that fails loses nothing. */
export async function plan(written: readonly DesiredLink[], context: PlanContext, prune: boolean): Promise<Step[]> {
  checkNamesAreFree(written, context);
  const pruned = prune ? await extraLinks(written, context.links) : [];
  const desired = resolveHandovers(written, context, pruned);
  for (const { entry, url } of desired) {
    for (const warning of await targetWarnings(context.service, url))
      context.diagnostics.warning(entry.line, `${entry.name}: ${redactMessage(warning, entry)}`);
  }
  const save = linkSaver(desired, context);
  const isFeed = ({ entry }: DesiredLink) => entry.kind === 'follow';
  const entryNamed = (name: string) => desired.find(({ entry }) => entry.name === name)?.entry;
  const steps = await Promise.all([
    ...desired.filter((one) => !isFeed(one)).map((one) => planLink(one, save, context)),
    ...desired.filter(isFeed).map((one) => planFeed(one, entryNamed(pollName(one.entry.name)), context)),
  ]);
  return [...steps.flatMap((step) => step ?? []), ...(await planPruning(pruned, context))];
}
