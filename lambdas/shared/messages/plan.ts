import type { RelayOptions } from '../definition/options.ts';
import { AUTO_HUB, readPshbPing, readPshbSub } from '../definition/pshb.ts';
import { type Req, readReq } from '../definition/req.ts';
import type { WebhookEvent } from '../event/event.ts';
import { isTrusted, type Source } from '../query/source.ts';
import { type OutgoingRequest, pingRequest, reqRequest, subRequest } from './outgoing-request.ts';

/**
 * `hub` keeps a POST through a 301 or 302, since a ping that turns into a GET is silently lost. `event` refuses a 301
 * that would lose the body. A 302 or 303 is followed, since some receivers acknowledge an event with one.
 */
export type RedirectMode = 'follow' | 'event' | 'hub' | 'manual';

type AtHub = (found: { readonly hub: string; readonly topic: string }) => OutgoingRequest;

/** What a definition asks the relay to do. */
export interface RelayPlan {
  readonly source: Source;
  readonly options: RelayOptions & { readonly sign?: string | undefined };
  readonly redirects: RedirectMode;
  readonly request: (event: WebhookEvent) => OutgoingRequest;
  /** For `hub=auto`, where `request` only fetches the topic: the request to the hub that is found there. */
  readonly atHub?: AtHub | undefined;
  /** What to tell the caller about a target's status, when it has a usual cause. */
  readonly advice?: (status: number) => string | undefined;
}

/** A seal or link is read once for all its calls. Its callers are shown no warnings, so none is lost. */
const trustedReqs = new WeakMap<Source['parameters'], Req>();

export function reqPlan(source: Source): RelayPlan {
  const req = trustedReqs.get(source.parameters) ?? readReq(source);
  if (isTrusted(source.wrapping)) trustedReqs.set(source.parameters, req);
  const request = (event: WebhookEvent) => reqRequest(req, source, event);
  const following = req.from.length > 0 || req.retry !== undefined ? 'event' : 'follow';
  return { source, options: req, redirects: req.redirect ?? following, request };
}

const TOPIC_ADVICE =
  'The hub refused the ping. Some hubs want the feed as hub.topic: add that as an extra parameter, with the same URL.';

function pingPlan(source: Source): RelayPlan {
  const ping = readPshbPing(source);
  const hasTopic = ping.extra.some(([name]) => name === 'hub.topic');
  const advice = (status: number) => (status === 400 && !hasTopic ? TOPIC_ADVICE : undefined);
  return { source, options: ping, redirects: 'hub', request: () => pingRequest(ping), advice };
}

function subPlan(source: Source): RelayPlan {
  const sub = readPshbSub(source);
  const atHub: AtHub | undefined = sub.hub === AUTO_HUB ? (found) => subRequest({ ...sub, ...found }) : undefined;
  return { source, options: sub, redirects: 'hub', request: () => subRequest(sub), atHub };
}

export const pshbPlan = (source: Source): RelayPlan => (source.route === '/pshbsub' ? subPlan : pingPlan)(source);

/** Undefined for an echo or a gadget, which send nothing. */
export function relayPlanOf(source: Source): RelayPlan | undefined {
  if (source.route === '/req') return reqPlan(source);
  return source.route.startsWith('/pshb') ? pshbPlan(source) : undefined;
}
