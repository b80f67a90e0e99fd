// The stored form of what a caller sent.
import { bytesOf, joinBytes, textOf } from '../../shared/base/bytes.ts';
import type { Header } from '../../shared/base/headers.ts';
import type { HttpResponse } from '../../shared/base/message.ts';
import type { Incoming } from '../../shared/event/event.ts';
import type { CallEvent } from '../api.ts';
import { type CallRecord, eventKey } from './record.ts';
import type { CallStore } from './store.ts';

export interface KeptEvent extends Omit<CallEvent, 'base64'> {
  readonly body: Uint8Array;
}

const LINE_FEED = 0x0a;

/** One line of JSON, and then the body as it came. */
export function encodeEvent({ method, path, query, headers, body }: KeptEvent): Uint8Array {
  return joinBytes([bytesOf(`${JSON.stringify({ method, path, query, headers })}\n`), body]);
}

export function decodeEvent(bytes: Uint8Array): KeptEvent {
  const end = bytes.indexOf(LINE_FEED);
  return { ...JSON.parse(textOf(bytes.subarray(0, end))), body: bytes.subarray(end + 1) };
}

export async function eventOf(calls: CallStore, call: CallRecord): Promise<KeptEvent | undefined> {
  const bytes = await calls.event(eventKey(call));
  return bytes && decodeEvent(bytes);
}

export function incomingOf({ method, path, query, headers, body }: KeptEvent, arrivedAt: number): Incoming {
  return { method, query, headers: Object.fromEntries(headers), body, below: path, arrivedAt };
}

export const posted = (headers: Header[], body: Uint8Array): KeptEvent => ({
  method: 'POST',
  path: '',
  query: '',
  headers,
  body,
});

/** A target's answer as `wire.then` hands it over. */
export function eventOfAnswer({ headers, body }: HttpResponse): KeptEvent {
  const named = headers.map(([name, value]): Header => [name.toLowerCase(), value]);
  return posted(
    named.filter(([name]) => name === 'content-type' || name === 'content-encoding'),
    body,
  );
}
