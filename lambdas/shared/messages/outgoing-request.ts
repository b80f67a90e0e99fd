import { toBase64 } from '../base/base64.ts';
import { bytesOf, NO_BYTES, textOf } from '../base/bytes.ts';
import {
  addUnlessSet,
  connectionOptions,
  type Header,
  headerValue,
  isPlatformHeader,
  isServiceHeader,
  toWire,
} from '../base/headers.ts';
import type { Message } from '../base/message.ts';
import { decodeKeepingPlus } from '../base/percent.ts';
import { VERSION } from '../base/version.ts';
import { AUTO_HUB, type HubCall, type PshbPing, type PshbSub, subscriptionFields } from '../definition/pshb.ts';
import { FORM_TYPE, type Req } from '../definition/req.ts';
import type { Incoming, WebhookEvent } from '../event/event.ts';
import { forwardsHeader, parseFrom, secretHeader } from '../event/from.ts';
import { encodeFields, type Field, repeatedField } from '../query/fields.ts';
import { isTrusted, type Source } from '../query/source.ts';
import { parseHttpUrl } from '../query/urls.ts';
import { fillTemplates } from '../template/fill.ts';
import { appendCall } from './append.ts';
import { withoutServiceHeaders } from './header-rules.ts';

export interface OutgoingRequest extends Message {
  readonly method: string;
  /** Without credentials or fragment. */
  readonly url: URL;
  /** The header that `wire.sign` wrote, which stays with this origin whatever its name. */
  readonly signatureHeader?: string | undefined;
}

/** Moves `user:password@` into the headers, and drops the fragment, which is never sent. */
export function stripCredentialsAndFragment(url: URL, headers: Header[]): void {
  if (url.username || url.password) {
    addUnlessSet(headers, 'Authorization', `Basic ${toBase64(decodeKeepingPlus(`${url.username}:${url.password}`))}`);
    url.username = '';
    url.password = '';
  }
  if (url.href.includes('#')) url.hash = '';
}

/** @param isForwarded the body is the caller's, and so only the caller can say its type */
function withDefaults(request: OutgoingRequest, isForwarded = false): OutgoingRequest {
  if (request.body.length > 0 && !isForwarded) addUnlessSet(request.headers, 'Content-Type', FORM_TYPE);
  addUnlessSet(request.headers, 'User-Agent', `urlwire/${VERSION}`);
  return request;
}

/** The caller's headers that may join a sealed URL's credentials, since none changes what those are used for. */
const SAFE_WITH_CREDENTIALS = /^(?:content-type$|content-encoding$|range$|accept|if-)/;

/** The caller's headers that `wire.forward` adds to those that the definition gives. */
function forwardedHeaders({ headers }: Incoming, req: Req, given: readonly Header[], trusted: boolean): Header[] {
  const from = parseFrom(req.from, req.fromTopic);
  const skipped = new Set(['cookie', from && secretHeader(from), ...connectionOptions(headers.connection)]);
  for (const [name] of given) skipped.add(name.toLowerCase());
  const passes = (key: string) => {
    if (skipped.has(key) || isServiceHeader(key) || isPlatformHeader(key)) return false;
    // Content headers describe the caller's body, which is not the one being sent.
    if (req.body.length > 0 && key.startsWith('content-')) return false;
    return !trusted || SAFE_WITH_CREDENTIALS.test(key) || (from && forwardsHeader(from, key, req.retry !== undefined));
  };
  return Object.entries(headers).flatMap(([key, value]): Header[] =>
    value !== undefined && passes(key) ? [[key, value]] : [],
  );
}

const isForm = (headers: readonly Header[]): boolean =>
  (headerValue(headers, 'content-type') ?? FORM_TYPE).toLowerCase().startsWith(FORM_TYPE);

/** The request that `/req` makes for one incoming call. */
export function reqRequest(req: Req, source: Source, event: WebhookEvent): OutgoingRequest {
  const filled = fillTemplates(req, FORM_TYPE, event);
  const url = parseHttpUrl('url', filled.url);
  const headers = withoutServiceHeaders(filled.headers, source.warnings).map(toWire);
  stripCredentialsAndFragment(url, headers);
  const { incoming } = event;
  const forwardsBody = req.forward && req.body.length === 0;
  if (req.append) appendCall(url, incoming, isForm(headers) ? textOf(filled.body) : '');
  if (req.forward) headers.push(...forwardedHeaders(incoming, req, headers, isTrusted(source.wrapping)));
  const body = forwardsBody ? incoming.body : filled.body;
  return withDefaults({ method: req.method ?? incoming.method, url, headers, body }, forwardsBody);
}

function hubRequest({ hub, extra }: HubCall, fields: readonly Field[]): OutgoingRequest {
  const form = encodeFields([...fields.map(([name, value]): Field => [`hub.${name}`, value]), ...extra]);
  const url = parseHttpUrl('hub', hub);
  const headers: Header[] = [];
  stripCredentialsAndFragment(url, headers);
  return withDefaults({ method: 'POST', url, headers, body: bytesOf(form) });
}

export const pingRequest = (ping: PshbPing): OutgoingRequest =>
  hubRequest(ping, [['mode', 'publish'], ...repeatedField('url', ping.topic)]);

function topicRequest(topic: string): OutgoingRequest {
  const url = parseHttpUrl('topic', topic);
  const headers: Header[] = [['Accept', '*/*']];
  stripCredentialsAndFragment(url, headers);
  return withDefaults({ method: 'GET', url, headers, body: NO_BYTES });
}

/** With `hub=auto`, the first request: the one that fetches the topic. */
export const subRequest = (sub: PshbSub): OutgoingRequest =>
  sub.hub === AUTO_HUB ? topicRequest(sub.topic) : hubRequest(sub, subscriptionFields(sub));
