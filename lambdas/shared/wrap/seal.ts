import { fromBase64, toBase64Url } from '../base/base64.ts';
import { BoundedCache } from '../base/bounded-cache.ts';
import { bytesOf, joinBytes } from '../base/bytes.ts';
import { UrlwireError } from '../base/errors.ts';
import type { Unwrapped } from '../query/source.ts';
import { maxParsedSize } from '../query/split.ts';
import { deflateQuery, inflateQuery } from './deflate.ts';
import { sealKey } from './keys.ts';

const FORMAT_VERSION = 1;
const NONCE_LENGTH = 12;
const TAG_LENGTH = 16;

/** Gives the current secret, then any earlier one that still opens seals. */
export type SecretSource = () => Promise<readonly string[]>;

/** With the route as additional data, a sealed request cannot be read out as an echo. */
const cipher = (route: string, nonce: Uint8Array): AesGcmParams => ({
  name: 'AES-GCM',
  iv: nonce.slice(),
  additionalData: bytesOf(route).slice(),
});

export async function sealQuery(route: string, query: string, secret: string): Promise<string> {
  const nonce = crypto.getRandomValues(new Uint8Array(NONCE_LENGTH));
  const [key, deflated] = await Promise.all([sealKey(secret), deflateQuery(query)]);
  const encrypted = await crypto.subtle.encrypt(cipher(route, nonce), key, deflated.slice());
  return toBase64Url(joinBytes([Uint8Array.of(FORMAT_VERSION), nonce, new Uint8Array(encrypted)]));
}

const doesNotOpen = () =>
  new UrlwireError(
    'bad-seal',
    'wire.seal does not open: it was changed or cut short, or was made for another route or with another secret. Seal the URL again.',
  );

function splitSeal(token: string): [nonce: Uint8Array, encrypted: Uint8Array<ArrayBuffer>] {
  const bytes = fromBase64(token);
  // Only canonical base64 is taken, or a firewall rule against a leaked seal could be dodged by changing its unused bits.
  const isCanonical = bytes !== undefined && toBase64Url(bytes) === token.replace(/={1,2}$/, '');
  if (!isCanonical || bytes[0] !== FORMAT_VERSION || bytes.length < 1 + NONCE_LENGTH + TAG_LENGTH) throw doesNotOpen();
  return [bytes.slice(1, 1 + NONCE_LENGTH), bytes.slice(1 + NONCE_LENGTH)];
}

/** Each query with the secret that opened it. Its expiry is inside, and so is still checked on each call. */
const opened = new BoundedCache<{ readonly secret: string; readonly unwrapped: Unwrapped }>(8 * 1024 * 1024);

export async function unseal(route: string, token: string, secrets: SecretSource): Promise<Unwrapped> {
  const cached = opened.get(`${route} ${token}`);
  if (cached && (await secrets()).includes(cached.secret)) return cached.unwrapped;
  // A malformed token is refused before the first fetch of the secret, which is slow.
  const [nonce, encrypted] = splitSeal(token);
  for (const secret of await secrets()) {
    const key = await sealKey(secret);
    const deflated = await crypto.subtle.decrypt(cipher(route, nonce), key, encrypted).catch(() => undefined);
    if (!deflated) continue;
    const query = await inflateQuery(new Uint8Array(deflated), 'wire.seal');
    const unwrapped: Unwrapped = { wrapping: 'sealed', query };
    opened.set(`${route} ${token}`, { secret, unwrapped }, maxParsedSize(query));
    return unwrapped;
  }
  throw doesNotOpen();
}
