// The bytes that a sender signs.

import { bytesOf, bytesOfByteString, textOf } from '../../base/bytes.ts';
import { decode } from '../../base/percent.ts';
import { sha256Hex } from '../../base/sha256.ts';
import { splitPair, splitTarget } from '../../query/split.ts';
import { EncodedFields } from '../encoded-fields.ts';
import type { Scheme } from '../senders.ts';

/** What a signature may cover. The id and the time stamp are byte strings. */
interface SignedCall {
  readonly url: string;
  readonly body: Uint8Array;
  readonly id: string;
  readonly time: string;
}

export type SignedContent = readonly [preamble: Uint8Array, rest: Uint8Array];

export const bodyHashIn = (url: string): string | undefined =>
  new EncodedFields(bytesOf(splitTarget(url)[1])).get('bodySHA256');

/** Only a form of that one field counts, or an unsigned body could carry a signed payload along. */
function payloadOf(body: Uint8Array): Uint8Array {
  const isForm = textOf(body.subarray(0, 'payload='.length)) === 'payload=' && !body.includes('&'.charCodeAt(0));
  return isForm ? bytesOf(new EncodedFields(body).get('payload') ?? '') : body;
}

/** Far more than Twilio sends. Anybody can post a form, and sorting a million fields would take seconds. */
const MAX_FIELDS = 2000;

function sortedFields(body: Uint8Array): string | undefined {
  const pieces = textOf(body).split('&', MAX_FIELDS + 1);
  if (pieces.length > MAX_FIELDS) return undefined;
  const fields = new Map<string, Set<string>>();
  for (const [name, raw] of pieces.map((piece) => splitPair(piece))) {
    fields.set(name, (fields.get(name) ?? new Set<string>()).add(decode(raw)));
  }
  const written = (name: string) => [...(fields.get(name) ?? [])].sort().map((value) => name + value);
  return [...fields.keys()].sort().flatMap(written).join('');
}

/** Twilio signs some URLs with their port and some without. */
function spellingsOf(url: string): string[] {
  const [, origin, port, rest] = /^(https?:\/\/(?:\[[^\]]*\]|[^/?:]*))(:\d+)?(.*)$/s.exec(url) ?? [];
  if (origin === undefined) return [url];
  return [url, port ? origin + rest : `${origin}:${url.startsWith('https') ? 443 : 80}${rest}`];
}

function urlAndFields(url: string, body: Uint8Array): Uint8Array[] {
  const hash = bodyHashIn(url);
  const fields = hash === undefined ? sortedFields(body) : hash === sha256Hex(body) ? '' : undefined;
  return fields === undefined ? [] : spellingsOf(url).map((spelling) => bytesOf(spelling + fields));
}

/**
 * Each content that a genuine signature may cover, the usual one first. There is none if the call cannot be genuine.
 * A content is left in two pieces, since joining them would copy the body.
 */
export function contentsOf({ content, preamble = '' }: Scheme, { url, body, id, time }: SignedCall): SignedContent[] {
  const start = bytesOfByteString(preamble.replace(/{id}|{time}/g, (name) => (name === '{id}' ? id : time)));
  if (content === 'url-and-fields') return urlAndFields(url, body).map((rest) => [start, rest]);
  return [[start, content === 'payload' ? payloadOf(body) : body]];
}
