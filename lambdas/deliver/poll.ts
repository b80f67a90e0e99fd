// `wire.every` with `wire.then`: an answer is handed over only if it differs from the last.
import { UrlwireError } from '../shared/base/errors.ts';
import { type Header, headerValue } from '../shared/base/headers.ts';
import type { HttpResponse } from '../shared/base/message.ts';
import { sha256Hex } from '../shared/base/sha256.ts';
import { bodyReaders } from '../shared/event/body.ts';
import { WebhookEvent } from '../shared/event/event.ts';
import { parsePath } from '../shared/event/path.ts';
import { eventOfAnswer, incomingOf } from '../storage/calls/kept-event.ts';
import { definitionState } from '../storage/calls/state.ts';
import type { GuardedStorage } from '../storage/guard.ts';
import type { LinkId, LinkRecord } from '../storage/link-record.ts';
import { linkOptions } from './link-options.ts';

/** The last answer that was handed over. */
interface LastAnswer {
  readonly at: number;
  readonly hash: string;
  readonly conditions: readonly Header[];
}

/** Well within the year of `wire.once`, so that even a feed which never changes has its entries' values renewed. */
const FORGOTTEN_MS = 180 * 86_400_000;
const MAX_CONDITION_LENGTH = 1024;
const CONDITIONS = { 'If-None-Match': 'etag', 'If-Modified-Since': 'last-modified' };

const conditionsOf = ({ headers }: HttpResponse): Header[] =>
  Object.entries(CONDITIONS).flatMap(([condition, name]): Header[] => {
    const value = headerValue(headers, name);
    return value && value.length <= MAX_CONDITION_LENGTH ? [[condition, value]] : [];
  });

export async function startPoll({ calls, now }: GuardedStorage, link: LinkRecord) {
  const state = definitionState<LastAnswer>(calls, 'poll', link, now() + FORGOTTEN_MS);
  const stored = await state.read();
  const last = (stored.at ?? 0) > now() - FORGOTTEN_MS ? stored : undefined;
  return {
    conditions: last?.conditions ?? [],
    /** The same bytes may come with new validators, which the next poll must send if it is to get a 304. */
    async isUnchanged(answer: HttpResponse): Promise<boolean> {
      if (answer.status >= 300 || sha256Hex(answer.body) !== last?.hash) return answer.status === 304;
      const conditions = conditionsOf(answer);
      if (`${conditions}` !== `${last.conditions}`) await state.write(stored, { conditions });
      return true;
    },
    remember: (answer: HttpResponse) =>
      state.change(() => ({ at: now(), hash: sha256Hex(answer.body), conditions: conditionsOf(answer) })),
  };
}

/**
 * Throws unless the answer is a whole feed, if the other link splits one. A parked page would be handed over once and
 * skipped, and every later poll would pass for a success.
 */
export async function checkIsFeed(storage: GuardedStorage, to: LinkId, answer: HttpResponse): Promise<void> {
  const { each } = await linkOptions(storage, to);
  if (each === undefined || parsePath(each, 'wire.each', 'bad-parameter').root !== 'feed') return;
  await bodyReaders.load();
  if (new WebhookEvent(incomingOf(eventOfAnswer(answer), storage.now())).feed) return;
  throw new UrlwireError(
    'bad-answer',
    `The target answered ${answer.status}, but not with a whole Atom, RSS or JSON feed.`,
  );
}

export type Poll = Awaited<ReturnType<typeof startPoll>>;
