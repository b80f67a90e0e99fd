import { messageOf, systemCode, UrlwireError } from '../base/errors.ts';
import { formatSize, limits } from '../base/limits.ts';

const KNOWN = /^(?:(?:x-)?gzip|deflate|br|zstd)$/;

/** Each layer may cost the work of a whole body. */
const MAX_LAYERS = 2;

/** HTTP's `deflate` has zlib's header, a multiple of 31, but some senders leave it out. */
const hasZlibHeader = ([method = 0, flags = 0]: Uint8Array): boolean =>
  (method & 0x0f) === 8 && (method * 256 + flags) % 31 === 0;

function undo(body: Uint8Array, encoding: string): Uint8Array {
  const zlib = globalThis.process?.getBuiltinModule?.('node:zlib');
  if (!zlib) throw new Error('a browser cannot do that here');
  if (encoding === 'zstd') throw new Error('zstd cannot be read, so send gzip, deflate or br');
  const options = { maxOutputLength: limits.body };
  if (encoding === 'br') return zlib.brotliDecompressSync(body, options);
  if (encoding !== 'deflate') return zlib.gunzipSync(body, options);
  return hasZlibHeader(body) ? zlib.inflateSync(body, options) : zlib.inflateRawSync(body, options);
}

/** What a body holds under its `Content-Encoding`: the same bytes, unless that names a compression. */
export function decompress(body: Uint8Array, contentEncoding = ''): Uint8Array {
  const encodings = (contentEncoding.toLowerCase().match(/[^\s,]+/g) ?? []).filter((name) => name !== 'identity');
  if (body.length === 0 || !encodings.every((name) => KNOWN.test(name))) return body;
  try {
    if (encodings.length > MAX_LAYERS) throw new Error(`it has over ${MAX_LAYERS} layers`);
    return encodings.reduceRight(undo, body);
  } catch (error) {
    if (systemCode(error) === 'ERR_BUFFER_TOO_LARGE') {
      const most = formatSize(limits.body);
      throw new UrlwireError('body-too-large', `The body is over ${most} once it is decompressed. Send a smaller one.`);
    }
    throw new UrlwireError(
      'unreadable-event',
      `The body does not decompress as its Content-Encoding says: ${messageOf(error)}.`,
    );
  }
}
