// Starting and ending a WebSub subscription.
import { messageOf, quote } from '../../lambdas/shared/base/errors.ts';
import { formatDuration } from '../../lambdas/shared/definition/times.ts';
import type { Link } from '../../lambdas/storage/api.ts';
import { pshbSubUrl } from '../../lib/build.ts';
import { getCall, listCalls } from '../../lib/calls.ts';
import { deleteLink, updateLink } from '../../lib/links.ts';
import { isLoopback } from '../../server/settings.ts';
import { linkUrl, type Service } from '../links/service.ts';
import { callbackSettingsFor, callbackUrl, type FeedLinks, type PutLink, renewalName } from './feed-links.ts';
import type { Topic } from './find-feed.ts';
import { onFailureOf, RETRY } from './message.ts';
import { callAndWait, progressOf, type WaitOptions } from './waiting.ts';

const HOUR = 3600;
const DAY = 24 * HOUR;

/** Half the lease, since a renewal may come an hour late, or meet a hub that is down. */
const renewalPeriodFor = (lease = Infinity): number => Math.min(DAY, Math.max(1, Math.floor(lease / 2 / HOUR)) * HOUR);

function warnOfHub({ hub }: Topic, { service, report }: WaitOptions): void {
  const { hostname, protocol } = new URL(hub);
  if (isLoopback(new URL(service.publicBase).hostname) && !isLoopback(hostname)) {
    report(
      `Warning: a hub on the internet cannot reach ${service.publicBase}. Use --stack, serve with --public-url, or poll with --every.`,
    );
  }
  if (protocol === 'http:') {
    report('Warning: the hub takes plain http, so whoever sees the request learns the secret, and can forge entries.');
  }
}

async function newestCall({ base, secret }: Service, { id }: Link): Promise<string> {
  for await (const call of listCalls(base, secret, id)) return call.id;
  return '';
}

/** The hub's verification requests to the callback since the call `after`, apart from those in `seen`. */
async function* verificationsSince({ base, secret }: Service, { id }: Link, after: string, seen: Set<string>) {
  for await (const call of listCalls(base, secret, id)) {
    if (call.id <= after) return;
    if (call.method !== 'GET' || seen.has(call.id)) continue;
    seen.add(call.id);
    const { event, outcome, reason } = await getCall(base, secret, id, call.id);
    yield { fields: new URLSearchParams(event.query), isAnswered: outcome === 'answered' && reason === undefined };
  }
}

/** A hub's 202 does not yet mean success. Resolves to the lease that the hub grants, in seconds, if it names one. */
async function requestAndVerify(
  mode: 'subscribe' | 'unsubscribe',
  callback: Link,
  renewal: Link,
  waiting: WaitOptions,
): Promise<number | undefined> {
  const { service, seconds } = waiting;
  const before = await newestCall(service, callback);
  const seen = new Set<string>();
  const late = `The hub did not check the callback within ${seconds} s.`;
  return callAndWait(renewal, waiting, async (call) => {
    for await (const { fields, isAnswered } of verificationsSince(service, callback, before, seen)) {
      const asked = fields.get('hub.mode');
      if (asked === 'denied') throw new Error(`The hub denied it: ${quote(fields.get('hub.reason') ?? 'no reason')}.`);
      if (asked !== mode) continue;
      if (isAnswered) return { result: Number(fields.get('hub.lease_seconds')) || undefined };
      throw new Error(`The hub asked to confirm ${quote(fields.get('hub.topic') ?? '')}, which is another topic.`);
    }
    // Older hubs say with a 204 that it is done, and some do not ask the callback before they end a subscription.
    if (mode === 'unsubscribe' && call.status === 204) return { result: undefined };
    if (call.outcome === 'delivered') {
      const progress = 'The hub has taken the request, and must now check the callback.';
      return { progress, ifLate: `${late} Can it reach ${linkUrl(service, callback)}?` };
    }
    return { progress: progressOf(call, 'The hub', 'Asking the hub.'), ifLate: `${late} Try again later.` };
  });
}

/** Resolves to the callback once the hub has checked it. */
export async function subscribe(
  pair: FeedLinks,
  message: string,
  topic: Topic,
  waiting: WaitOptions,
  put: PutLink,
): Promise<Link> {
  const { service, report } = waiting;
  warnOfHub(topic, waiting);
  const receiving = callbackSettingsFor(pair, topic);
  const callback = await put(pair.callback, pair.name, callbackUrl(message, receiving));
  const request = {
    ...topic.renewal,
    callback: linkUrl(service, callback),
    secret: receiving.secret,
    retry: RETRY,
    onFailure: onFailureOf(message),
  };
  // WebSub has no hub.verify, but WordPress.com's hub refuses a request without it.
  const renewingEvery = (every: number) => pshbSubUrl('', { ...request, mode: 'subscribe', verify: 'async', every });
  const renewal = await put(pair.renewal, renewalName(pair.name), renewingEvery(DAY));
  report(`Subscribing at ${new URL(topic.hub).host}.`);
  const lease = await requestAndVerify('subscribe', callback, renewal, waiting);
  const every = renewalPeriodFor(lease);
  if (every !== DAY) await updateLink(service.base, service.secret, renewal.id, { url: renewingEvery(every) });
  report(`The hub has checked the callback. The subscription is renewed every ${formatDuration(every)}.`);
  if (lease !== undefined && lease < 2 * HOUR) {
    report(`Warning: the hub grants only ${lease} s, so entries may be missed between renewals.`);
  }
  return callback;
}

/** The renewal goes whatever the hub says, since a subscription then lapses by itself. */
export async function unsubscribe({ callback, renewal, subscription }: FeedLinks, waiting: WaitOptions): Promise<void> {
  if (!renewal || !subscription) return;
  const { base, secret } = waiting.service;
  if (callback) {
    try {
      const url = pshbSubUrl('', {
        ...subscription,
        mode: 'unsubscribe',
        secret: undefined,
        every: undefined,
        onFailure: undefined,
      });
      await updateLink(base, secret, renewal.id, { url });
      await requestAndVerify('unsubscribe', callback, renewal, waiting);
    } catch (error) {
      waiting.report(`Warning: ${messageOf(error)} The subscription ends when its lease does.`);
    }
  }
  await deleteLink(base, secret, renewal.id);
}
