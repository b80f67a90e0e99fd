// Parses `wire.from` and `wire.sign`. Nothing here needs cryptography, so the builder can use it.
import { fromBase64 } from '../base/base64.ts';
import { bytesOf } from '../base/bytes.ts';
import { quote, UrlwireError } from '../base/errors.ts';
import { CONTROL_CHARACTER, type Header, isPlatformHeader, isServiceHeader, isToken } from '../base/headers.ts';
import type { HttpResponse } from '../base/message.ts';
import { textOfValue, type WebhookEvent } from './event.ts';
import { parsePath } from './path.ts';
import { type FixedReply, HUB_SIGNER, SENDERS, type Sender, type SenderName } from './senders.ts';

export interface From {
  /** `wire.hmac` has none. */
  readonly name?: SenderName | 'hmac' | 'token';
  readonly sender: Sender;
  /** A call may be signed with any of them. */
  readonly secrets: readonly string[];
  readonly topics: readonly string[];
}

type SignerOption = 'wire.from' | 'wire.sign';

/** Who signs, and with what. */
export type Signer = Omit<From, 'topics'>;

// No message shows a secret, or text that may be one.
const badOption = (option: SignerOption, fault: string) => new UrlwireError('bad-parameter', `${option} ${fault}`);

const isSenderName = (name: string): name is SenderName => Object.hasOwn(SENDERS, name);

function splitAtColon(text: string): [before: string, after: string] {
  const colon = text.indexOf(':');
  return colon < 0 ? [text, ''] : [text.slice(0, colon), text.slice(colon + 1)];
}

/** The key of an HMAC, which is empty if the secret is not in the sender's format. */
export const hmacKeyOf = ({ key }: Sender, secret: string): Uint8Array =>
  key === 'base64' ? (fromBase64(secret.replace(/^whsec_/, '')) ?? new Uint8Array()) : bytesOf(secret);

function checkSenderSecret(option: SignerOption, name: string, sender: Sender, secret: string): string {
  const method = sender.schemes[0]?.method;
  if (secret === '') throw badOption(option, `has no secret. Write it as ${name}:<secret>.`);
  if (method === 'token' && (CONTROL_CHARACTER.test(secret) || /^[ \t]|[ \t]$/.test(secret))) {
    throw badOption(
      option,
      'has a token with a line break, or a space at one end, which no header can carry. Remove it.',
    );
  }
  if (method === 'ed25519' && !/^[\da-f]{64}$/i.test(secret)) {
    throw badOption(option, `needs the application's public key for ${name}, which is 64 hex digits.`);
  }
  if (sender.key === 'base64' && hmacKeyOf(sender, secret).length === 0) {
    throw badOption(
      option,
      `needs a secret in base64 for ${name}, as in whsec_MfKQ9r8G. Copy it whole from the sender.`,
    );
  }
  return secret;
}

/** Anything else before the colon may be a secret that was written first. */
const MAY_BE_NAME = /^[a-z]{1,12}$/i;

function parseOne(option: SignerOption, text: string): Signer {
  const [written, rest] = splitAtColon(text);
  const name = written.toLowerCase();
  if (isSenderName(name))
    return { name, sender: SENDERS[name], secrets: [checkSenderSecret(option, name, SENDERS[name], rest)] };
  if (name !== 'hmac' && name !== 'token') {
    throw badOption(
      option,
      `${rest && MAY_BE_NAME.test(written) ? `names ${quote(written)}, which is not a known sender` : 'names no sender'}. Write <sender>:<secret> with one of ${Object.keys(SENDERS).join(', ')}; or hmac:<Header-Name>:<secret>; or token:<Header-Name>:<value>.`,
    );
  }
  const [header, secret] = splitAtColon(rest);
  if (!isToken(header) || !secret)
    throw badOption(option, `needs a header and a secret: ${name}:<Header-Name>:<secret>.`);
  if (isServiceHeader(header.toLowerCase()) || isPlatformHeader(header.toLowerCase())) {
    throw badOption(option, `names ${quote(header)}, which urlwire or AWS sets on the way. Use another header.`);
  }
  const sender: Sender = { label: 'the sender', schemes: [{ header, method: name, encoding: 'any' }] };
  return { name, sender, secrets: [checkSenderSecret(option, name, sender, secret)] };
}

function checkTopics(sender: Sender | undefined, topics: readonly string[]): void {
  if (sender?.confirms === 'topics' && topics.length === 0) {
    throw new UrlwireError('missing-parameter', "wire.from=websub needs wire.topic, the feed's URL (--topic).");
  }
  if (sender?.confirms !== 'topics' && topics.length > 0) {
    throw new UrlwireError('bad-parameter', 'wire.topic goes with wire.from=websub:<secret>. Add that, or remove it.');
  }
  const wrong = topics.find((topic) => !/^https?:\/\/[^\s/]/i.test(topic));
  if (wrong === undefined) return;
  throw new UrlwireError('bad-parameter', `wire.topic is ${quote(wrong)}. Write the feed's whole URL, with https://.`);
}

const identity = ({ name, sender }: Signer): string => `${name}:${sender.schemes[0]?.header.toLowerCase()}`;

/** Reads the values of `wire.from` and `wire.topic`. */
export function parseFrom(from: readonly string[], topics: readonly string[]): From | undefined {
  const all = from.map((text) => parseOne('wire.from', text));
  const [first] = all;
  if (first && all.length > 1 && all.some((one) => identity(one) !== identity(first))) {
    throw badOption(
      'wire.from',
      'is repeated with another sender or header. Repeat it only for a second secret of the same one.',
    );
  }
  checkTopics(first?.sender, topics);
  return first && { name: first.name, sender: first.sender, secrets: all.flatMap(({ secrets }) => secrets), topics };
}

interface SenderOptions {
  readonly from?: readonly string[];
  readonly fromTopic?: readonly string[];
  readonly hmac?: string;
}

export const checksSender = ({ from = [], hmac }: SenderOptions): boolean => from.length > 0 || hmac !== undefined;

/** Whose signature a call must have, by `wire.from` or by `wire.hmac`. */
export function requiredSigner({ from = [], fromTopic = [], hmac }: SenderOptions): From | undefined {
  return hmac === undefined ? parseFrom(from, fromTopic) : { sender: HUB_SIGNER, secrets: [hmac], topics: [] };
}

/** Reads the value of `wire.sign`. */
export function parseSign(text: string): Signer {
  if (!/^discord(?::|$)/i.test(text)) return parseOne('wire.sign', text);
  throw badOption('wire.sign', 'cannot sign as discord, which has a private key of its own. Use standard:<secret>.');
}

const LONGEST_TYPE = 100;

/** The kind of event, such as `push`, where the sender says it. A body that cannot be read has none. */
export function eventType({ type = [] }: Sender, event: WebhookEvent): string | undefined {
  try {
    for (const path of type) {
      const value = event.find(parsePath(path, 'wire.from', 'internal'));
      const text = typeof value === 'string' || value?.type === 'string' ? textOfValue(value) : '';
      if (text && text.length <= LONGEST_TYPE && !/\p{C}/u.test(text)) return text;
    }
  } catch (error) {
    if (!(error instanceof UrlwireError)) throw error;
  }
  return undefined;
}

export function replyOf({ status, type, body }: FixedReply): HttpResponse {
  const headers: Header[] = [
    ['Content-Type', type],
    ['Cache-Control', 'no-store'],
    ['X-Content-Type-Options', 'nosniff'],
  ];
  return { status, headers, body: bytesOf(body) };
}

export const textReply = (body: string): HttpResponse =>
  replyOf({ status: 200, type: 'text/plain; charset=utf-8', body });

/** What the sender gets once its event has been taken. */
export const defaultReply = ({ sender }: From): HttpResponse => (sender.reply ? replyOf(sender.reply) : textReply(''));

/** The lower-case name of the header that holds the secret itself, which is never kept or passed on. */
export const secretHeader = ({ sender }: From): string | undefined =>
  sender.schemes.find(({ method }) => method === 'token')?.header.toLowerCase();

/** Whether `wire.forward` passes on the header with this lower-case name as one of the sender's own. */
export function forwardsHeader(from: From, key: string, isRetried: boolean): boolean {
  const { schemes, timestamp, eventHeaders = [] } = from.sender;
  const isKey = (name: string | undefined) => name?.toLowerCase() === key;
  if (key === secretHeader(from)) return false;
  if (schemes.some(({ header }) => isKey(header))) return !(isRetried && timestamp);
  if (schemes.some(({ idHeader, timeHeader }) => isKey(idHeader) || isKey(timeHeader))) return true;
  return eventHeaders.some((start) => (start.includes('-') ? key.startsWith(start) : key === start));
}
