import { type Definition, simplestWrapping } from '../lambdas/shared/definition/read.ts';
import { loadAndCheck } from '../lambdas/shared/messages/check.ts';
import { splitUrl } from '../lambdas/shared/query/address.ts';
import { splitFor, type Wrapping } from '../lambdas/shared/query/source.ts';
import { isWrapper } from '../lambdas/shared/wrap/open.ts';
import { type OpenOptions, openUrl, secretSourceOf } from '../lambdas/shared/wrap/open-url.ts';
import { warnOfUnknownFields } from './warn.ts';

export type ParsedUrl = Definition & {
  /** Everything before the route. */
  readonly base: string;
  /** `short` for a definition that is written out but needs a link or a seal, as a link's `url` may be. */
  readonly wrapping: Wrapping;
  /** When a seal ends, in Unix seconds. An expired URL still parses. */
  readonly expires: number | undefined;
  /** What the service would ignore or leave out. */
  readonly warnings: readonly string[];
};

/**
 * What a URL defines, whether it is plain, packed, sealed or in one of the originals' forms.
 *
 * @throws UrlwireError if the service would refuse the definition
 */
export async function parseUrl(url: string, options: OpenOptions = {}): Promise<ParsedUrl> {
  warnOfUnknownFields('parseUrl', options, ['secret', 'previousSecret']);
  const parts = splitUrl(url);
  const outside = splitFor(parts.route, parts.query);
  const asLink = !outside.some(isWrapper) && simplestWrapping(outside) !== 'plain';
  const source = await openUrl(parts, secretSourceOf(options), asLink ? 'short' : undefined);
  const { wrapping, expires, warnings } = source;
  return { ...(await loadAndCheck(source)), base: parts.base, wrapping, expires, warnings };
}
