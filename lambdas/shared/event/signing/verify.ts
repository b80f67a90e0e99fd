import { createHmac, createPublicKey, verify } from 'node:crypto';
import { byteStringOf } from '../../base/bytes.ts';
import { quote, UrlwireError } from '../../base/errors.ts';
import type { HttpResponse } from '../../base/message.ts';
import { sameSecret } from '../../secrets/compare.ts';
import type { Incoming, WebhookEvent } from '../event.ts';
import { type From, hmacKeyOf } from '../from.ts';
import { type Scheme, SENDERS, type Sender, type TimestampRule } from '../senders.ts';
import type { SignedContent } from './content.ts';
import { contentsOf } from './content.ts';
import { signedHandshake, unsignedHandshake } from './handshakes.ts';

type Headers = Incoming['headers'];

function headerOf(headers: Headers, name: string): string | undefined {
  const key = name.toLowerCase();
  return Object.hasOwn(headers, key) ? headers[key] : undefined;
}

/** The senders whose signature the call has. Several use the same header, and then their event headers decide. */
function likelySenders(headers: Headers): [name: string, sender: Sender][] {
  const has = ({ header }: Scheme) => headerOf(headers, header) !== undefined;
  const signers = Object.entries(SENDERS).filter(([, { schemes }]) => schemes.some(has));
  const isOwn = (start: string) =>
    !start.startsWith('x-hub-') && Object.keys(headers).some((key) => key.startsWith(start));
  const marked = signers.filter(([, { eventHeaders = [] }]) => eventHeaders.some(isOwn));
  return marked.length > 0 ? marked : signers;
}

function hint({ name, sender }: From, headers: Headers): string {
  const likely = likelySenders(headers);
  const isCovered = ([other, { schemes }]: [string, Sender]) =>
    name === undefined || name === 'hmac' || name === 'token'
      ? schemes.some(({ header }) => sender.schemes.some((own) => own.header.toLowerCase() === header.toLowerCase()))
      : other === name;
  if (likely.length === 0 || likely.some(isCovered)) return '';
  const labels = likely.map(([, { label }]) => label).join(' or ');
  return ` Its headers are those of ${labels}, so try wire.from=${likely.map(([other]) => other).join(' or ')} instead.`;
}

const badSignature = (from: From, fault: string): UrlwireError =>
  new UrlwireError('bad-signature', `${from.name ? 'wire.from' : 'wire.hmac'}: ${fault}`);

function missingHeader(from: From, headers: Headers, names: readonly string[]): UrlwireError {
  const isFromDefinition = from.name === 'hmac' || from.name === 'token';
  const shown = names.map((name) => (isFromDefinition ? quote(name) : name)).join(' or ');
  const fix = `Set the secret at ${from.sender.label}.`;
  return badSignature(from, `a header is missing: the call has no ${shown}. ${fix}${hint(from, headers)}`);
}

function mismatch(from: From, scheme: Scheme, headers: Headers): UrlwireError {
  const what = scheme.method === 'token' ? 'the token is wrong' : 'the signature does not match the body';
  const secret = scheme.method === 'ed25519' ? 'public key' : 'secret';
  const url = scheme.content === 'url-and-fields' ? ", and that it calls the service's publicUrl" : '';
  return badSignature(
    from,
    `${what}. Check that ${from.sender.label} has the same ${secret}${url}.${hint(from, headers)}`,
  );
}

/** What follows the prefix in each of a header's entries. Standard Webhooks has a comma in its prefix. */
function entriesAfter(prefix: string, value: string): string[] {
  return value
    .split(prefix.includes(',') ? /,? +/ : /[, ]+/)
    .filter((entry) => entry.slice(0, prefix.length).toLowerCase() === prefix)
    .map((entry) => entry.slice(prefix.length));
}

function sameDigest(given: string, digest: Buffer, { encoding = 'hex' }: Scheme): boolean {
  const bare = encoding === 'any' ? given.replace(/^sha256=/i, '') : given;
  if (encoding !== 'base64' && sameSecret(bare.toLowerCase(), digest.toString('hex'))) return true;
  return encoding !== 'hex' && sameSecret(bare, digest.toString('base64'));
}

/** The body is hashed once for each hash, however many signatures the header lists. */
function isValidHmac(scheme: Scheme, value: string, contents: readonly SignedContent[], key: Uint8Array): boolean {
  const { hashes = ['sha256'], prefix = '' } = scheme;
  return hashes.some((hash) => {
    const given = entriesAfter(prefix.replace('{hash}', hash), value);
    if (given.length === 0) return false;
    return contents.some(([preamble, rest]) => {
      const digest = createHmac(hash, key).update(preamble).update(rest).digest();
      return given.some((signature) => sameDigest(signature, digest, scheme));
    });
  });
}

function isValidEd25519(value: string, contents: readonly SignedContent[], publicKey: string): boolean {
  if (!/^[\da-f]{128}$/i.test(value)) return false;
  const x = Buffer.from(publicKey, 'hex').toString('base64url');
  const key = createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x } });
  return contents.some((content) => verify(null, Buffer.concat(content), key, Buffer.from(value, 'hex')));
}

/** Verifies the signature over the raw bytes. Returns the secret that made it, and the time stamp that it covers. */
function verifySignature(from: From, { headers, body }: Incoming, url: string): { secret: string; time: string } {
  const { sender, secrets } = from;
  const names = sender.schemes.map(({ header }) => header);
  const scheme = sender.schemes.find(({ header }) => headerOf(headers, header) !== undefined);
  if (!scheme) throw missingHeader(from, headers, names);
  const required = (name: string | undefined): string => {
    if (name === undefined) return '';
    const found = headerOf(headers, name);
    if (found === undefined) throw missingHeader(from, headers, [name]);
    return found;
  };
  const value = required(scheme.header);
  const id = required(scheme.idHeader);
  const time = scheme.timePrefix ? (entriesAfter(scheme.timePrefix, value)[0] ?? '') : required(scheme.timeHeader);
  const contents = contentsOf(scheme, { url, body, id, time });
  const secret = secrets.find((one) => {
    if (scheme.method === 'token') return sameSecret(value, byteStringOf(one));
    if (scheme.method === 'ed25519') return isValidEd25519(value, contents, one);
    return isValidHmac(scheme, value, contents, hmacKeyOf(sender, one));
  });
  if (secret === undefined) throw mismatch(from, scheme, headers);
  return { secret, time };
}

function millisecondsOf(time: string, { format }: TimestampRule): number {
  if (format === 'rfc3339') return /^\d{4}-\d\d-\d\dT/.test(time) ? Date.parse(time) : Number.NaN;
  return /^\d{1,15}$/.test(time) ? Number(time) * (format === 'milliseconds' ? 1 : 1000) : Number.NaN;
}

function checkTimestamp(from: From, clock: TimestampRule, time: string, now: number): void {
  const age = Math.trunc((now - millisecondsOf(time, clock)) / 1000);
  if (Math.abs(age) <= clock.seconds) return;
  const fault = Number.isNaN(age)
    ? `${clock.member ?? 'it'} is missing or cannot be read`
    : `it is ${Math.abs(age)} s ${age > 0 ? 'old' : 'ahead'}, and ${clock.seconds} s are allowed`;
  throw badSignature(
    from,
    `the time stamp is out of range: ${fault}. The signature itself is right, so send the event anew, or check the clocks.`,
  );
}

/**
 * Returns the answer to a handshake, or nothing for a genuine event. Throws for any other call.
 * @param url the public URL that was called, with its query as it was written
 * @param now in Unix milliseconds
 */
export function verifyCall(from: From, event: WebhookEvent, url: string, now: number): HttpResponse | undefined {
  const confirmation = unsignedHandshake(from, event);
  if (confirmation) return confirmation;
  const { secret, time } = verifySignature(from, event.incoming, url);
  const { timestamp } = from.sender;
  if (timestamp)
    checkTimestamp(from, timestamp, timestamp.member ? (event.json?.get(timestamp.member)?.text ?? '') : time, now);
  return signedHandshake(from, event, secret);
}
