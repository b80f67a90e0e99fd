import { byteStringOf, bytesOf, stringOfUnits, textOf } from './bytes.ts';

const PERCENT = 0x25;
const PLUS = 0x2b;
const SPACE = 0x20;

function hexValue(byte = 0): number {
  if (byte >= 0x30 && byte <= 0x39) return byte - 0x30;
  const letter = byte | 0x20;
  return letter >= 0x61 && letter <= 0x66 ? letter - 0x57 : -1;
}

/** The byte that the `%` at `at` stands for, or a negative number if the escape is broken. */
export const escapeAt = (bytes: Uint8Array, at: number): number =>
  (hexValue(bytes[at + 1]) << 4) | hexValue(bytes[at + 2]);

/** Decodes once, over the bytes that it is given. A broken escape stands for itself. */
export function decodeInPlace(bytes: Uint8Array, plus = SPACE): Uint8Array {
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] ?? 0;
    const escaped = byte === PERCENT ? escapeAt(bytes, at) : -1;
    if (escaped >= 0) at += 2;
    bytes[length++] = escaped >= 0 ? escaped : byte === PLUS ? plus : byte;
  }
  return bytes.subarray(0, length);
}

export function decodeBytes(raw: string, plus = SPACE): Uint8Array {
  const bytes = bytesOf(raw);
  return raw.includes('%') || raw.includes('+') ? decodeInPlace(bytes, plus) : bytes;
}

/** `decodeURIComponent` is the quicker, but throws on any of these, and a throw for each field of a form is slow. */
const BROKEN_OR_NOT_ASCII = /%(?![0-7][\da-f])/i;

export function decodeKeepingPlus(raw: string): string {
  if (!/%[\da-f]{2}/i.test(raw)) return raw;
  return BROKEN_OR_NOT_ASCII.test(raw) ? textOf(decodeBytes(raw, PLUS)) : decodeURIComponent(raw);
}

export const decode = (raw: string): string => decodeKeepingPlus(raw.includes('+') ? raw.replace(/\+/g, ' ') : raw);

function escaper(unsafe: RegExp): (byteString: string) => string {
  const isUnsafe = Array.from({ length: 256 }, (_, byte) => unsafe.test(String.fromCharCode(byte)));
  const hexDigit = (value: number) => '0123456789ABCDEF'.charCodeAt(value);
  return (byteString) => {
    if (!unsafe.test(byteString)) return byteString;
    const escaped = new Uint8Array(byteString.length * '%XX'.length);
    let length = 0;
    for (let at = 0; at < byteString.length; at++) {
      const byte = byteString.charCodeAt(at);
      escaped[length++] = isUnsafe[byte] ? PERCENT : byte;
      if (!isUnsafe[byte]) continue;
      escaped[length++] = hexDigit(byte >> 4);
      escaped[length++] = hexDigit(byte & 0xf);
    }
    return stringOfUnits(escaped.subarray(0, length));
  };
}

const escapeReserved = escaper(/[^\w.~-]/);

export const escapeHighBytes = escaper(/[\x80-\xff]/);

/** Leaves only what no server, shell or Markdown renderer treats specially. */
export const encode = (data: string | Uint8Array): string => escapeReserved(byteStringOf(data));

export const escapeNonAscii = (data: string | Uint8Array): string => escapeHighBytes(byteStringOf(data));

/** Makes a decoded path fit for a URL again. */
export const encodePath = (path: string): string => path.replace(/[^\w/.~:@!$&'()*+,;=-]+/g, encode);
