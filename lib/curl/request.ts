// curl's flags, as the request that they describe.
import { toBase64 } from '../../lambdas/shared/base/base64.ts';
import { bytesOf, joinBytes, NO_BYTES, textOf } from '../../lambdas/shared/base/bytes.ts';
import { quote } from '../../lambdas/shared/base/errors.ts';
import {
  addUnlessSet,
  checkHeader,
  type Header,
  parseHeaderLine,
  withoutHeader,
} from '../../lambdas/shared/base/headers.ts';
import { encode } from '../../lambdas/shared/base/percent.ts';
import type { CurlOption } from './flags.ts';
import { curlError } from './word-list.ts';

/** How `@name` is read. The name `-` stands for stdin. */
export interface Files {
  bytes(name: string): Promise<Uint8Array>;
  text(name: string): Promise<string>;
}

export interface CurlRequest {
  /** Undefined unless a flag names it. The default is POST with a body, and GET without. */
  readonly method: string | undefined;
  readonly url: string | undefined;
  readonly headers: Header[];
  readonly body: Uint8Array;
  /** True for `-d ''` too. */
  readonly hasBody: boolean;
}

const valuesOf = (options: readonly CurlOption[], wanted: string): string[] =>
  options.filter(([name]) => name === wanted).map(([, value]) => value);

/** `content`, `=content`, `name=content`, `@file` or `name@file`. */
async function urlEncoded(argument: string, files: Files): Promise<string> {
  const [, name, separator, rest = argument] =
    /^([^=]*)(=)(.*)$/s.exec(argument) ?? /^([^@]*)(@)(.*)$/s.exec(argument) ?? [];
  const content = encode(separator === '@' ? await files.bytes(rest) : rest).replaceAll('%20', '+');
  return name ? `${name}=${content}` : content;
}

async function readData([name, value]: CurlOption, files: Files): Promise<Uint8Array> {
  if (name === 'data-urlencode') return bytesOf(await urlEncoded(value, files));
  if (name === 'data-raw' || !value.startsWith('@')) return bytesOf(value);
  const bytes = await files.bytes(value.slice(1));
  return name === 'data-ascii' ? bytes.filter((byte) => byte !== 0x0a && byte !== 0x0d) : bytes;
}

async function readBody(options: readonly CurlOption[], files: Files): Promise<Uint8Array | undefined> {
  const parts: Uint8Array[] = [];
  for (const option of options.filter(([name]) => /^(?:data|json)/.test(name))) {
    if (parts.length > 0 && option[0] !== 'json') parts.push(bytesOf('&'));
    parts.push(await readData(option, files));
  }
  return parts.length > 0 ? joinBytes(parts) : undefined;
}

/** `Name;` is curl's way to write an empty header. */
const readHeader = (line: string): Header => parseHeaderLine(line.replace(/^([^:;]+);\s*$/, '$1:'));

async function readHeaders(argument: string, files: Files): Promise<Header[]> {
  if (!argument.startsWith('@')) return [readHeader(argument)];
  const lines = (await files.text(argument.slice(1))).split(/\r?\n/);
  return lines.filter((line) => line.trim() !== '').map(readHeader);
}

/** The headers that flags other than `-H` stand for. */
function impliedHeaders(options: readonly CurlOption[]): Header[] {
  const last = (name: string) => valuesOf(options, name).at(-1);
  const user = last('user');
  const token = last('oauth2-bearer');
  const range = last('range');
  const cookies = valuesOf(options, 'cookie');
  if (user?.includes(':') === false) {
    throw curlError('-u has no password, and none can be asked for. Write user:password, or user: for an empty one.');
  }
  const jar = cookies.find((cookie) => cookie !== '' && !cookie.includes('='));
  if (jar) throw curlError(`-b ${quote(jar)} names a cookie file, which cannot be honoured. Write name=value.`);
  const implied = {
    Authorization: token ? `Bearer ${token}` : user && `Basic ${toBase64(user)}`,
    Cookie: cookies.filter(Boolean).join('; '),
    'User-Agent': last('user-agent'),
    Referer: last('referer')?.replace(/;auto$/, ''),
    Range: range && `bytes=${range}`,
    'Content-Type': last('json') === undefined ? undefined : 'application/json',
  };
  return Object.entries(implied).flatMap(([name, value]) => (value ? [checkHeader(name, value)] : []));
}

function withQuery(url: string, query: string): string {
  const [address = ''] = url.split('#');
  return query === '' ? address : `${address}${/[?&]$/.test(address) ? '' : address.includes('?') ? '&' : '?'}${query}`;
}

/** @param options in the order in which they were given. A file for `data` keeps its bytes, line breaks included. */
export async function requestOf(options: readonly CurlOption[], files: Files): Promise<CurlRequest> {
  const has = (name: string) => valuesOf(options, name).length > 0;
  const [url, another] = valuesOf(options, 'url');
  if (url !== undefined && another !== undefined) {
    throw curlError(
      `Both ${quote(url)} and ${quote(another)} stand where the URL does. Keep one, or check the quotes.`,
    );
  }
  const given: Header[] = [];
  for (const argument of valuesOf(options, 'header')) given.push(...(await readHeaders(argument, files)));
  // The service does not decompress an answer, so `--compressed` is met by not asking for compression.
  const headers = has('compressed') ? withoutHeader(given, 'accept-encoding') : given;
  for (const [name, value] of impliedHeaders(options)) addUnlessSet(headers, name, value);
  const body = await readBody(options, files);
  const method = valuesOf(options, 'request').at(-1) ?? (has('head') ? 'HEAD' : has('get') ? 'GET' : undefined);
  if (body && has('get')) {
    return { method, url: url && withQuery(url, textOf(body)), headers, body: NO_BYTES, hasBody: false };
  }
  if (body && has('head')) throw curlError('-I sends no body. Remove it or the data, or add -G to send a query.');
  return { method, url, headers, body: body ?? NO_BYTES, hasBody: body !== undefined };
}
