// A line of a journal is a random nonce, the fields, a checksum and the nonce again, with tabs between. The nonce's
// first letter is the format's version. A line of version 1 has a base-32 digit there, and no checksum.
import { crc32 } from 'node:zlib';
import { tryParseJson } from '../../lambdas/shared/base/json.ts';

interface JournalLine {
  readonly nonce: string;
  /** The first field, which is JSON. */
  readonly head: unknown;
  /** The other fields, as views of the line's bytes. */
  readonly rest: readonly Buffer[];
}

const TAB = 0x09;
const VERSION_2 = 'w';
export const NONCE_LENGTH = 10;

/**
 * Stands on a line of its own before each line. If the write before was cut short, the separator joins that line and
 * spoils it, also when only its line break was missing. So a write that failed never counts later.
 */
export const SEPARATOR = '~';

export function newNonce(): string {
  const digits = NONCE_LENGTH - VERSION_2.length;
  const random = Math.floor(Math.random() * 32 ** digits);
  return VERSION_2 + random.toString(32).padStart(digits, '0');
}

/** No field may hold a tab or a line break. */
export function encodeLine(nonce: string, head: object, rest: readonly string[]): Buffer {
  const checked = [nonce, JSON.stringify(head), ...rest].join('\t');
  return Buffer.from(`${SEPARATOR}\n${checked}\t${crc32(checked)}\t${nonce}\n`);
}

function splitAtTabs(line: Buffer): Buffer[] {
  const fields: Buffer[] = [];
  let start = 0;
  for (let tab = line.indexOf(TAB); tab >= 0; tab = line.indexOf(TAB, start)) {
    fields.push(line.subarray(start, tab));
    start = tab + 1;
  }
  return [...fields, line.subarray(start)];
}

/** Undefined for a line that is damaged or cut short. */
export function decodeLine(line: Buffer): JournalLine | undefined {
  const [first, head, ...rest] = splitAtTabs(line);
  const nonce = first?.toString('latin1');
  if (nonce?.length !== NONCE_LENGTH || rest.pop()?.toString('latin1') !== nonce) return undefined;
  if (nonce.startsWith(VERSION_2)) {
    const checksum = String(rest.pop());
    if (checksum !== String(crc32(line.subarray(0, -`\t${checksum}\t${nonce}`.length)))) return undefined;
  }
  // A power cut can leave zeros in the place of what had not been synced.
  if (line.includes(0)) return undefined;
  const parsed = tryParseJson(String(head));
  return parsed === undefined ? undefined : { nonce, head: parsed, rest };
}
