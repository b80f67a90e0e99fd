import { createHmac } from 'node:crypto';
import { bytesOf, textOf } from '../../base/bytes.ts';
import { UrlwireError } from '../../base/errors.ts';
import type { HttpResponse } from '../../base/message.ts';
import type { Incoming, WebhookEvent } from '../event.ts';
import { type From, replyOf, textReply } from '../from.ts';
import { parsePath } from '../path.ts';
import type { Handshake, Sender } from '../senders.ts';

/** Hubs may write a topic's host in another case, or decode characters that need no escape. */
function normalised(topic: string): string {
  const unescaped = topic.replace(/%[\da-f]{2}/gi, (written) => {
    const character = String.fromCharCode(Number.parseInt(written.slice(1), 16));
    return /[\w.~-]/.test(character) ? character : written.toUpperCase();
  });
  return URL.canParse(unescaped) ? new URL(unescaped).href : unescaped;
}

/** Far longer than a probe. A stranger's body is not parsed before its signature is checked. */
const LONGEST_PROBE = 256;

const isProbe = ({ probeField }: Sender, { body }: Incoming): boolean =>
  probeField !== undefined &&
  body.length <= LONGEST_PROBE &&
  new RegExp(`^(?:\\w+=\\w*&)*${probeField}=1(?:&|$)`).test(textOf(body));

/** Answers Slack's probe, and the GET with which a WebSub hub or Meta asks whether we want its events. */
export function unsignedHandshake({ sender, topics }: From, event: WebhookEvent): HttpResponse | undefined {
  if (isProbe(sender, event.incoming)) return textReply('');
  const mode = sender.confirms && event.incoming.method === 'GET' ? event.queryField('hub.mode') : undefined;
  if (mode === undefined) return undefined;
  if (sender.confirms === 'topics' && mode === 'denied') return textReply('');
  const challenge = event.queryField('hub.challenge');
  if (challenge === undefined) return undefined;
  if (sender.confirms === 'any') return textReply(challenge);
  const topic = normalised(event.queryField('hub.topic') ?? '');
  if (/^(?:un)?subscribe$/.test(mode) && topics.some((own) => normalised(own) === topic)) return textReply(challenge);
  throw new UrlwireError(
    'unknown-topic',
    "This callback confirms only subscribe and unsubscribe, for the topics in its wire.topic. Add the feed's own address to those.",
  );
}

function textAt(event: WebhookEvent, path: string): string | null {
  const value = event.find(parsePath(path, 'wire.from', 'internal'));
  return typeof value === 'string' ? value : value && value.type !== 'null' ? value.text : null;
}

function required(event: WebhookEvent, path: string): string {
  const text = textAt(event, path);
  if (text === null)
    throw new UrlwireError('missing-value', `wire.from: this handshake has no ${path} to answer with.`);
  return text;
}

function answerTo({ answer }: Handshake, event: WebhookEvent, secret: string): HttpResponse {
  if (typeof answer === 'object') return replyOf(answer);
  if (answer === 'challenge') return textReply(required(event, 'json.challenge'));
  const plainToken = required(event, 'json.payload.plainToken');
  const encryptedToken = createHmac('sha256', bytesOf(secret)).update(plainToken).digest('hex');
  return replyOf({ status: 200, type: 'application/json', body: JSON.stringify({ plainToken, encryptedToken }) });
}

/** Only for a call that `secret` has signed: Zoom's answer is itself a signature, which could forge an event. */
export function signedHandshake({ sender }: From, event: WebhookEvent, secret: string): HttpResponse | undefined {
  const handshake = sender.handshakes?.find(({ when }) =>
    Object.entries(when).every(([path, text]) => textAt(event, path) === text),
  );
  return handshake && answerTo(handshake, event, secret);
}
