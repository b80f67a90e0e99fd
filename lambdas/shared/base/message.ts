import { bytesOfByteString, joinBytes } from './bytes.ts';
import { type Header, headerLines } from './headers.ts';

/** What a request and a response have in common. */
export interface Message {
  /** Values are byte strings. */
  readonly headers: Header[];
  readonly body: Uint8Array;
}

export interface HttpResponse extends Message {
  readonly status: number;
}

export function describeMessage(firstLine: string, { headers, body }: Message): Uint8Array {
  return joinBytes([bytesOfByteString(`${firstLine}\n${headerLines(headers)}\n\n`), body]);
}
