import { byteStringOf } from './bytes.ts';
import { quote, UrlwireError } from './errors.ts';

export type Header = readonly [name: string, value: string];

/** Headers by name, or as pairs when their order matters. */
export type HeadersInput = Iterable<Header> | Readonly<Record<string, string | readonly string[]>>;

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
export const CONTROL_CHARACTER = /[^\t\x20-\x7e\x80-\uffff]/;

const CONNECTION_HEADERS = new Set([
  'connection',
  'content-length',
  'expect',
  'host',
  'http2-settings',
  'keep-alive',
  'proxy-authenticate',
  'proxy-authorization',
  'proxy-connection',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
]);

const ORIGIN_WIDE_HEADERS = new Set([
  'alt-svc',
  'clear-site-data',
  'nel',
  'report-to',
  'reporting-endpoints',
  'service-worker-allowed',
  'strict-transport-security',
]);

// A `key` is a header's name in lower case.

/** Framing, hop-by-hop and `Urlwire-*` headers, which only the service may write. */
export const isServiceHeader = (key: string): boolean => CONNECTION_HEADERS.has(key) || key.startsWith('urlwire-');

/** A browser applies these to the whole origin, the builder page included. */
export const isOriginWide = (key: string): boolean => ORIGIN_WIDE_HEADERS.has(key);

/** What CloudFront and API Gateway add to a request, the origin lock included. */
export const isPlatformHeader = (key: string): boolean =>
  /^(?:(?:via|forwarded|cdn-loop)$|x-forwarded-|cloudfront-|x-amz-cf-|x-amzn-|x-edge-|urlwire-)/.test(key);

export const isToken = (text: string): boolean => TOKEN.test(text);

/** Lengths first, since every answer takes several of these and changing a name's case is most of the work. */
const isNamed = ([own]: Header, name: string): boolean =>
  own.length === name.length && own.toLowerCase() === name.toLowerCase();

export const headerValue = (headers: readonly Header[], name: string): string | undefined =>
  headers.find((header) => isNamed(header, name))?.[1];

export const headerValues = (headers: readonly Header[], name: string): string[] =>
  headers.filter((header) => isNamed(header, name)).map(([, value]) => value);

export const withoutHeader = (headers: readonly Header[], name: string): Header[] =>
  headers.filter((header) => !isNamed(header, name));

export function addUnlessSet(headers: Header[], name: string, value: string): void {
  if (headerValue(headers, name) === undefined) headers.push([name, value]);
}

/** The names that a `Connection` header declares hop-by-hop. `keep-alive`, the usual value, is always hop-by-hop. */
export function connectionOptions(connection = ''): string[] {
  if (connection === '' || connection === 'keep-alive') return [];
  return connection.split(',').map((name) => name.trim().toLowerCase());
}

function trimBlanks(value: string): string {
  let [start, end] = [0, value.length];
  while (value[start] === ' ' || value[start] === '\t') start++;
  while (end > start && (value[end - 1] === ' ' || value[end - 1] === '\t')) end--;
  return value.slice(start, end);
}

export function checkHeader(name: string, value: string): Header {
  if (!isToken(name)) {
    throw new UrlwireError(
      'bad-header',
      `${quote(name)} is not a valid header name. Use letters, digits and hyphens; if it is part of a value, write the & before it as %26.`,
    );
  }
  if (CONTROL_CHARACTER.test(value)) {
    throw new UrlwireError(
      'bad-header',
      `The value of header ${quote(name)} holds a line break or another control character. Remove it.`,
    );
  }
  return [name, trimBlanks(value)];
}

/** Reads `Name: value`. */
export function parseHeaderLine(line: string): Header {
  const colon = line.indexOf(':');
  if (colon < 0) throw new UrlwireError('bad-header', `${quote(line)} has no colon. Write a header as Name: value.`);
  return checkHeader(trimBlanks(line.slice(0, colon)), line.slice(colon + 1));
}

export function headerList(input: HeadersInput = []): Header[] {
  const pairs = Symbol.iterator in input ? [...input] : Object.entries(input);
  return pairs.flatMap(([name, values]) =>
    [values].flat().map((value: unknown) => {
      if (typeof value === 'string' || typeof value === 'number') return checkHeader(name, String(value));
      throw new UrlwireError('bad-header', `The value of header ${quote(name)} must be a string, not ${typeof value}.`);
    }),
  );
}

export const toWire = ([name, value]: Header): Header => [name, byteStringOf(value)];

/** The size on the wire of headers whose values are byte strings. */
export function headersSize(headers: readonly Header[]): number {
  return headers.reduce((size, [name, value]) => size + name.length + value.length + ': \r\n'.length, 0);
}

/** By lower-case name, with repeats joined by commas. */
export function joinHeaders(headers: readonly Header[]): Record<string, string> {
  const joined = new Map<string, string>();
  for (const [name, value] of headers) {
    const key = name.toLowerCase();
    joined.set(key, joined.has(key) ? `${joined.get(key)}, ${value}` : value);
  }
  return Object.fromEntries(joined);
}

export const headerLines = (headers: readonly Header[]): string =>
  headers.map(([name, value]) => `${name}: ${value}`).join('\n');
