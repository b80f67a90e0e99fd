// Signs a call as its sender would, for `wire.sign` and for `urlwire send`.
import { createHmac, randomUUID } from 'node:crypto';
import { byteStringOf, bytesOf, textOfByteString } from '../../base/bytes.ts';
import { decodeJsonBody } from '../../base/charset.ts';
import { UrlwireError } from '../../base/errors.ts';
import { type Header, headerValue, toWire } from '../../base/headers.ts';
import { isJson, JsonValue } from '../../base/json.ts';
import type { Message } from '../../base/message.ts';
import { sha256Hex } from '../../base/sha256.ts';
import { hmacKeyOf, type Signer } from '../from.ts';
import type { Scheme, TimestampRule } from '../senders.ts';
import { bodyHashIn, contentsOf } from './content.ts';

export interface SignableRequest {
  readonly url: string;
  /** Values are text. */
  readonly headers: readonly Header[];
  readonly body: Uint8Array;
}

const cannotSign = (reason: string) => new UrlwireError('bad-parameter', `This event cannot be signed: ${reason}`);

function timeText(now: number, clock: TimestampRule | undefined): string {
  if (clock?.format === 'rfc3339') return new Date(now).toISOString();
  return String(clock?.format === 'milliseconds' ? Math.floor(now) : Math.floor(now / 1000));
}

function withMember(body: Uint8Array, name: string, json: string): Uint8Array {
  const object = JsonValue.parse(decodeJsonBody(body));
  if (object?.type !== 'object') throw cannotSign(`it must be a JSON object, to hold its ${name}.`);
  const members = new Map(object.entries().map(([key, value]) => [key, value.json])).set(name, json);
  return bytesOf(`{${[...members].map(([key, value]) => `${JSON.stringify(key)}:${value}`).join(',')}}`);
}

/** Twilio covers a body that is not a form by a hash in the URL. */
function withBodyHash({ url, headers, body }: SignableRequest): string {
  const type = headerValue(headers, 'content-type') ?? 'form-urlencoded';
  const isForm = type.includes('form-urlencoded') && !isJson(decodeJsonBody(body));
  if (isForm || body.length === 0 || bodyHashIn(url) !== undefined) return url;
  return `${url}${url.includes('?') ? '&' : '?'}bodySHA256=${sha256Hex(body)}`;
}

function signatureHeaders(scheme: Scheme, key: Uint8Array, call: SignableRequest, time: string): Header[] {
  const { header, idHeader, timeHeader, timePrefix, prefix = '', hashes: [hash = 'sha256'] = [] } = scheme;
  const id = (idHeader && headerValue(call.headers, idHeader)) ?? randomUUID();
  const [content] = contentsOf(scheme, { ...call, id: byteStringOf(id), time });
  if (!content) throw cannotSign("it has too many fields, or the URL's bodySHA256 is not its hash.");
  const [preamble, rest] = content;
  const signature = createHmac(hash, key)
    .update(preamble)
    .update(rest)
    .digest(scheme.encoding === 'base64' ? 'base64' : 'hex');
  const added: Header[] = [
    [header, `${timePrefix ? `${timePrefix}${time},` : ''}${prefix.replace('{hash}', hash)}${signature}`],
  ];
  if (idHeader) added.push([idHeader, id]);
  if (timeHeader) added.push([timeHeader, time]);
  return added;
}

/**
 * The whole call as the sender would make it, signed with the first secret. A message id in its headers is kept.
 * @param now Unix milliseconds
 */
export function signAs({ sender, secrets }: Signer, call: SignableRequest, now: number): SignableRequest {
  const { timestamp, label } = sender;
  const [scheme] = sender.schemes;
  const [secret = ''] = secrets;
  if (!scheme || scheme.method === 'ed25519') {
    throw cannotSign(
      `${label} signs with a private key that only it has, and the URL holds the public one. Try the event with urlwire explain, or send one from ${label}.`,
    );
  }
  const time = timeText(now, timestamp);
  const url = scheme.content === 'url-and-fields' ? withBodyHash(call) : call.url;
  const body = timestamp?.member ? withMember(call.body, timestamp.member, time) : call.body;
  const added: Header[] =
    scheme.method === 'token'
      ? [[scheme.header, secret]]
      : signatureHeaders(scheme, hmacKeyOf(sender, secret), { url, headers: call.headers, body }, time);
  const kept = call.headers.filter(([name]) => headerValue(added, name) === undefined);
  return { url, headers: [...kept, ...added], body };
}

type WireRequest = Message & { readonly url: URL };

/**
 * Signs a request that is about to be sent. Whatever other signature of that sender it was forwarded with is left out,
 * since a receiver might check that one instead.
 * @param id the message's id, in a scheme that has one; by default the one in its headers, or else a new one
 */
export function signRequest<Request extends WireRequest>(
  signer: Signer,
  request: Request,
  { now, id }: { readonly now: number; readonly id?: string | undefined },
): Request {
  const [scheme, ...others] = signer.sender.schemes;
  const stale = others.flatMap(({ header, idHeader, timeHeader }) => [header, idHeader, timeHeader]);
  const idHeaders: Header[] = id && scheme?.idHeader ? [[scheme.idHeader, id]] : [];
  const headers = [...idHeaders, ...request.headers]
    .filter(([name]) => !stale.some((other) => other?.toLowerCase() === name.toLowerCase()))
    .map(([name, value]): Header => [name, textOfByteString(value)]);
  const signed = signAs(signer, { url: request.url.href, headers, body: request.body }, now);
  return { ...request, url: new URL(signed.url), headers: signed.headers.map(toWire), body: signed.body };
}
