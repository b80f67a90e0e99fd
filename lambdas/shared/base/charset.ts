// Decodes what a caller or a server sent, whose declared charset may be missing or wrong.
import { hasStrayBytes, stringOfUnits, textOf } from './bytes.ts';

/** Bytes 0x80 to 0x9F. The five that the code page leaves out stand for themselves, as in browsers. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** Node 20's own decoder reads it as Latin-1, which has control characters for the euro sign and curly quotes. */
export function decodeWindows1252(bytes: Uint8Array): string {
  const units = new Uint16Array(bytes);
  for (let at = 0; at < units.length; at++) {
    const byte = units[at] ?? 0;
    if (byte >= 0x80 && byte < 0xa0) units[at] = WINDOWS_1252.charCodeAt(byte - 0x80);
  }
  return stringOfUnits(units);
}

/** What servers and tools write by default, whatever the bytes are. */
const DEFAULT_LABEL = /^(?:utf-?8$|(?:us-)?ascii$|iso-?8859-1$|latin-?1$|windows-1252$)/i;

/** Each field of a form is decoded by itself, and making a decoder takes far longer than that. */
let last: { readonly label: string; readonly decoder: InstanceType<typeof TextDecoder> } | undefined;

/** Undefined for a label that nobody knows. As on the web, `latin1` and `ascii` mean Windows-1252. */
function decodeCharset(label: string, bytes: Uint8Array): string | undefined {
  try {
    if (last?.label !== label) last = { label, decoder: new TextDecoder(label) };
    const { decoder } = last;
    return decoder.encoding === 'windows-1252' ? decodeWindows1252(bytes) : decoder.decode(bytes);
  } catch {
    return undefined;
  }
}

/** A form's name or value. Stray bytes are kept unless a charset says what they mean. */
export function decodeField(bytes: Uint8Array, charset: string | undefined): string {
  const text = textOf(bytes);
  // Many libraries declare Latin-1 and send UTF-8, which Latin-1 text hardly ever is by chance.
  const isUtf8 = !charset || /^utf-?8$/i.test(charset) || (DEFAULT_LABEL.test(charset) && !hasStrayBytes(text));
  return isUtf8 ? text : (decodeCharset(charset, bytes) ?? text);
}

export const charsetOf = (contentType = ''): string | undefined =>
  /;\s*charset=["']?([\w:.-]+)/i.exec(contentType)?.[1];

/** Tells UTF-16 by its byte-order mark, or by the zero in a first character that is ASCII. */
function utf16Of([first, second]: Uint8Array): 'utf-16be' | 'utf-16le' | undefined {
  if (first === 0 || (first === 0xfe && second === 0xff)) return 'utf-16be';
  return second === 0 || (first === 0xff && second === 0xfe) ? 'utf-16le' : undefined;
}

/** JSON should be UTF-8, but Windows tools send UTF-16 or their code page, so the bytes count before the label. */
export function decodeJsonBody(body: Uint8Array, contentType = ''): string {
  const utf16 = utf16Of(body);
  if (utf16) return new TextDecoder(utf16).decode(body);
  const text = textOf(body);
  if (!hasStrayBytes(text)) return text.startsWith('\ufeff') ? text.slice(1) : text;
  const charset = charsetOf(contentType);
  const declared = charset && !/^utf/i.test(charset) ? decodeCharset(charset, body) : undefined;
  const isDamagedUtf8 = /[^\0-\x7f\ud800-\udfff]/u.test(text);
  return declared ?? (isDamagedUtf8 ? new TextDecoder().decode(body) : decodeWindows1252(body));
}

const XML_DECLARATION = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w:.-]+)/;

/**
 * Decodes a feed or a page by its byte-order mark, then the declared charset, then the XML declaration.
 * Under a label that is only a default, the bytes decide between UTF-8 and Windows-1252.
 */
export function decodeDocument(bytes: Uint8Array, contentType = ''): string {
  const start = stringOfUnits(bytes.subarray(0, 200));
  if (utf16Of(bytes) || start.startsWith('\xef\xbb\xbf')) return decodeJsonBody(bytes);
  const declared = charsetOf(contentType);
  const isUtf8 = /^utf-?8$/i.test(declared ?? '') && !hasStrayBytes(textOf(bytes));
  for (const label of isUtf8 ? [] : [declared, XML_DECLARATION.exec(start)?.[1]]) {
    const text = label && !DEFAULT_LABEL.test(label) && !/^utf/i.test(label) ? decodeCharset(label, bytes) : undefined;
    if (text !== undefined) return text;
  }
  return decodeJsonBody(bytes);
}
