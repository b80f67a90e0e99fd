// Finds a topic's hub, as the section on discovery of the W3C's WebSub Recommendation says.
import { constants, gunzipSync } from 'node:zlib';
import { byteStringOf } from '../base/bytes.ts';
import { charsetOf, decodeDocument } from '../base/charset.ts';
import { headerValue, headerValues } from '../base/headers.ts';
import { limits } from '../base/limits.ts';
import type { Message } from '../base/message.ts';
import { escapeHighBytes } from '../base/percent.ts';
import { documentLinks, linksIfPage } from './document-links.ts';
import { parseLinkHeader, type WebLink } from './link-header.ts';

/** Each is an absolute http or https URL. */
export interface Discovered {
  readonly hub: string | undefined;
  /** The address to subscribe to: the one that the topic gives as its own, or else the one that it was found at. */
  readonly self: string;
  /** Without a hub: a feed that the page offers, which may name one. */
  readonly feed: string | undefined;
}

/** A page may name its charset only in a `meta` element, within its first 1,024 bytes. */
function decodePage(bytes: Uint8Array, type: string): string {
  const [, own] = /<meta\s[^>]*charset\s*=\s*["']?([\w-]+)/i.exec(byteStringOf(bytes.subarray(0, 1024))) ?? [];
  return decodeDocument(bytes, own && !charsetOf(type) ? `text/html; charset=${own}` : type);
}

/** Static hosts send a file that was stored compressed as it is, though nobody asked. */
function documentOf({ headers, body }: Message): string {
  const type = headerValue(headers, 'content-type') ?? '';
  if (body[0] !== 0x1f || body[1] !== 0x8b) return decodePage(body, type);
  try {
    const options = { maxOutputLength: 4 * limits.body, finishFlush: constants.Z_SYNC_FLUSH };
    return decodePage(gunzipSync(body, options), type);
  } catch {
    return '';
  }
}

function firstOf(links: readonly WebLink[], relation: string, base: string): string | undefined {
  return links
    .filter(({ href, relations }) => relations.includes(relation) && URL.canParse(href, base))
    .map(({ href }) => new URL(href, base).href)
    .find((href) => /^https?:/.test(href));
}

/** If the answer is a web page and no feed: the feed that it offers, if any. */
export function pageAt(answer: Message, url: string): Pick<Discovered, 'feed'> | undefined {
  const links = /html/i.test(headerValue(answer.headers, 'content-type') ?? '') && linksIfPage(documentOf(answer), url);
  return links ? { feed: firstOf(links, 'feed', url) } : undefined;
}

/** @param url where the answer came from, after any redirects */
export function discover(answer: Message, url: string): Discovered {
  const links = headerValues(answer.headers, 'link').map(escapeHighBytes).flatMap(parseLinkHeader);
  const areEnough = firstOf(links, 'hub', url) && firstOf(links, 'self', url);
  const all = areEnough ? links : links.concat(documentLinks(documentOf(answer), url));
  // Blogger names Google's hub with http, which would send a subscription's secret in the clear.
  const hub = firstOf(all, 'hub', url)?.replace(/^http:(?=\/\/pubsubhubbub\.appspot\.com\/)/, 'https:');
  return { hub, self: firstOf(all, 'self', url) ?? url, feed: hub ? undefined : firstOf(all, 'feed', url) };
}
