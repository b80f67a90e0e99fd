import { MaxPartsExceededError, type MultipartPart, parseMultipart } from '@remix-run/multipart-parser';
import { stringOfUnits } from '../base/bytes.ts';
import { charsetOf, decodeField } from '../base/charset.ts';
import { UrlwireError } from '../base/errors.ts';
import { limits } from '../base/limits.ts';
import { type Fields, type FormPart, firstValues } from './encoded-fields.ts';

const MAX_PARTS = 10_000;

/** The body's own limit bounds the sizes, which double where line feeds become CRLF. */
const LIMITS = { maxFileSize: 2 * limits.body, maxTotalSize: 2 * limits.body, maxParts: MAX_PARTS };

function readPart(part: MultipartPart, formCharset: string | undefined): FormPart {
  const { size } = part;
  try {
    const { name = '', filename, mediaType: type = '' } = part;
    if (filename !== undefined || type === 'application/octet-stream')
      return { name, filename: filename ?? '', type, size };
    return { name, value: decodeField(part.bytes, charsetOf(part.headers['content-type']) ?? formCharset) };
  } catch {
    // The headers of a part cannot be read when they are not UTF-8, as with a file name from an old client.
    return { name: '', filename: '', type: '', size };
  }
}

function parse(body: Uint8Array, boundary: string, charset: string | undefined): FormPart[] | undefined {
  try {
    return Array.from(parseMultipart(body, { boundary, ...LIMITS }), (part) => readPart(part, charset));
  } catch (error) {
    if (!(error instanceof MaxPartsExceededError)) return undefined;
    throw new UrlwireError('too-many-items', `The multipart body has over ${MAX_PARTS} parts. Send fewer.`);
  }
}

const [CR, LF] = [0x0d, 0x0a];

function withCrlf(body: Uint8Array): Uint8Array {
  const mended = new Uint8Array(2 * body.length);
  let length = 0;
  for (let at = 0; at < body.length; at++) {
    const byte = body[at] ?? 0;
    const endsLine = byte === CR || byte === LF;
    if (byte === CR && body[at + 1] === LF) at++;
    mended[length++] = endsLine ? CR : byte;
    if (endsLine) mended[length++] = LF;
  }
  return mended.subarray(0, length);
}

/** A sample that was typed or saved by hand has other line ends than the CRLF that the format wants. */
function parseWithAnyLineEnds(body: Uint8Array, boundary: string, charset: string | undefined): FormPart[] | undefined {
  const mended = withCrlf(body);
  const isChanged = mended.length > body.length;
  return (isChanged ? parse(mended, boundary, charset) : undefined)?.map((part) =>
    'value' in part ? { ...part, value: part.value.split('\r\n').join('\n') } : part,
  );
}

/**
 * Undefined if the body is not multipart. The body's first line counts before
 * the declared boundary, since a signature covers only the body.
 */
export function readMultipart(body: Uint8Array, contentType = ''): Fields | undefined {
  const [mark = '', firstLine] =
    /^(?:\xef\xbb\xbf)?(?=--([^\r\n]*\S))/.exec(stringOfUnits(body.subarray(0, 256))) ?? [];
  const [, quoted, bare] = /;\s*boundary=(?:"([^"]+)"|([^\s;]+))/i.exec(contentType) ?? [];
  const [content, charset] = [body.subarray(mark.length), charsetOf(contentType)];
  for (const boundary of new Set([firstLine, quoted ?? bare])) {
    const parts = boundary && (parse(content, boundary, charset) ?? parseWithAnyLineEnds(content, boundary, charset));
    if (!parts) continue;
    const values = firstValues(parts);
    return { parts, get: (name) => values.get(name) };
  }
  return undefined;
}
