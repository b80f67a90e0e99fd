import { toBase64Url } from '../lambdas/shared/base/base64.ts';
import { UrlwireError } from '../lambdas/shared/base/errors.ts';
import { checkDefinition, loadAndCheck } from '../lambdas/shared/messages/check.ts';
import { splitUrl } from '../lambdas/shared/query/address.ts';
import { deflateQuery } from '../lambdas/shared/wrap/deflate.ts';
import { expiryAfter } from '../lambdas/shared/wrap/expiry.ts';
import { openUrl, secretSourceOf } from '../lambdas/shared/wrap/open-url.ts';
import { sealQuery } from '../lambdas/shared/wrap/seal.ts';
import { warnOfUnknownFields } from './warn.ts';

async function refuseSealed(): Promise<never> {
  throw new UrlwireError('bad-parameter', 'A sealed URL is compressed already, and cannot be packed.');
}

/** The same definition, compressed. Whether the result fits the URL limit is not checked. */
export async function pack(url: string): Promise<string> {
  const parts = splitUrl(url);
  const source = await openUrl(parts, refuseSealed, 'packed');
  checkDefinition(source);
  return `${parts.location}?wire.z=${toBase64Url(await deflateQuery(source.query))}`;
}

export interface SealOptions {
  /** Seconds until the URL ends. By default it keeps the expiry that it has, or never ends. */
  readonly expiresIn?: number | undefined;
  /** To seal again a URL that was sealed before the last rotation. */
  readonly previousSecret?: string | undefined;
}

function withExpiry(query: string, expires: number): string {
  const rest = query.split('&').filter((piece) => !/^wire\.exp=/i.test(piece));
  return [`wire.exp=${expires}`, ...rest].join('&');
}

/**
 * The same definition, encrypted: its holder can call it, but neither read nor change it.
 *
 * @param url plain, packed or sealed
 * @param secret the deployment's secret
 */
export async function seal(url: string, secret: string, options: SealOptions = {}): Promise<string> {
  warnOfUnknownFields('seal', options, ['expiresIn', 'previousSecret']);
  const { expiresIn, previousSecret } = options;
  const parts = splitUrl(url);
  const source = await openUrl(parts, secretSourceOf({ secret, previousSecret }), 'sealed');
  await loadAndCheck(source);
  const query = expiresIn === undefined ? source.query : withExpiry(source.query, expiryAfter(expiresIn));
  return `${parts.location}?wire.seal=${await sealQuery(parts.route, query, secret)}`;
}
