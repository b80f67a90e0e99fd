// Finds a feed from the address that the user gave, and its hub if it has one.
import { messageOf, quote, systemCode, UrlwireError } from '../../lambdas/shared/base/errors.ts';
import { headerValue } from '../../lambdas/shared/base/headers.ts';
import { JsonValue } from '../../lambdas/shared/base/json.ts';
import { formatSize, limits } from '../../lambdas/shared/base/limits.ts';
import type { Message } from '../../lambdas/shared/base/message.ts';
import { VERSION } from '../../lambdas/shared/base/version.ts';
import { AUTO_HUB, DEFAULT_HUB } from '../../lambdas/shared/definition/pshb.ts';
import { textOfValue } from '../../lambdas/shared/event/event.ts';
import { readFeed } from '../../lambdas/shared/event/feed/read.ts';
import { discover, pageAt } from '../../lambdas/shared/outbound/discovery.lazy.ts';
import { checkHttpUrl } from '../../lambdas/shared/query/urls.ts';
import { isChannelPage, topicOnChannelPage, youtubeTopic } from './youtube.ts';

export interface Topic {
  /** The hub as it is today. */
  readonly hub: string;
  /** The address that the hub asks the callback to confirm. */
  readonly self: string;
  /** The `hub` and `topic` of a renewal. With `auto`, each renewal finds the hub anew, so that the hub can move. */
  readonly renewal: { readonly hub: string; readonly topic: string };
}

export interface PolledFeed {
  readonly url: string;
  /** A duration, as it was written. */
  readonly every: string;
  /** Those that it lists now. */
  readonly entries: readonly { readonly id?: string | undefined; readonly published: string }[];
}

export interface FeedChoices {
  readonly hub?: string | undefined;
  /** Asks for polling, whether the feed names a hub or not. */
  readonly every?: string | undefined;
}

const TIMEOUT_MS = 20_000;

/** A hub's link is at the start, and a longer feed cannot be polled, so what passes the limit is not needed. */
async function readStart({ body }: Response): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > limits.body) break;
  }
  return Buffer.concat(chunks);
}

async function read(url: string) {
  try {
    const headers = { 'user-agent': `urlwire/${VERSION}` };
    const answer = await fetch(url, { headers, signal: AbortSignal.timeout(TIMEOUT_MS) });
    const body = await readStart(answer);
    if (!answer.ok) throw new Error(`it answers ${answer.status}`);
    return { headers: [...answer.headers], body, url: answer.url };
  } catch (error) {
    const cause = error instanceof TypeError && error.cause ? error.cause : error;
    const reason = systemCode(cause) ?? messageOf(cause).replaceAll(url, 'its URL');
    throw new UrlwireError('target-unreachable', `Cannot read ${quote(url)}: ${reason}.`);
  }
}

const pathOf = (url: string): string => url.replace(/^https?:\/\/[^/]*|\/$/g, '');

/** A topic URL need not be readable, so an unreadable one counts as a feed. */
async function isPageAt(url: string): Promise<boolean> {
  const answer = await read(url).catch(() => undefined);
  return answer !== undefined && pageAt(answer, answer.url) !== undefined;
}

const pinned = (hub: string, topic: string): Topic => ({ hub, self: topic, renewal: { hub, topic } });

function toPoll(url: string, { headers, body }: Message, every = '1h'): PolledFeed {
  if (body.length > limits.body)
    throw new UrlwireError(
      'answer-too-large',
      `${quote(url)} is over ${formatSize(limits.body)}, and too large to poll.`,
    );
  const feed = readFeed(body, headerValue(headers, 'content-type'), Date.now());
  if (!feed) throw new UrlwireError('no-hub', `${quote(url)} is not an Atom, RSS or JSON feed, and links to none.`);
  const entries = (JsonValue.of(feed.value).get('entries')?.entries() ?? []).map(([, entry]) => {
    const id = entry.get('id');
    return { id: id && textOfValue(id), published: entry.get('published')?.text ?? '' };
  });
  return { url, every, entries };
}

/** @param reference a feed, a page that links to one, or a YouTube channel */
export async function findFeed(
  reference: string,
  choices: FeedChoices = {},
  isLinked = false,
): Promise<Topic | PolledFeed> {
  const channel = isChannelPage(reference) ? topicOnChannelPage((await read(reference)).body) : youtubeTopic(reference);
  if (choices.hub !== undefined)
    return pinned(checkHttpUrl('hub', choices.hub), channel ?? checkHttpUrl('The feed', reference));
  if (channel && choices.every === undefined) return pinned(DEFAULT_HUB, channel);
  // A channel's entries are at the address without `/xml`.
  const url = channel?.replace('/xml/', '/') ?? checkHttpUrl('The feed', reference);
  const answer = await read(url);
  const { hub, self, feed } = discover(answer, answer.url);
  const page = pageAt(answer, answer.url);
  // A page may be a topic itself, under any of its addresses, but its hub would deliver the page, which has no entries.
  const isPage = page !== undefined && (pathOf(self) === pathOf(answer.url) || (await isPageAt(self)));
  if (hub && !isPage && choices.every === undefined) return { hub, self, renewal: { hub: AUTO_HUB, topic: url } };
  // Discovery gives no feed for a page that names a hub.
  const linked = isPage ? page.feed : (feed ?? page?.feed);
  return linked !== undefined && !isLinked ? findFeed(linked, choices, true) : toPoll(url, answer, choices.every);
}
