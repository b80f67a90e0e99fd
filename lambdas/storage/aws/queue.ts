// SQS as the queue. A message names a call and holds nothing of it.

import { tryParseJson } from '../../shared/base/json.ts';
import { isCallId } from '../calls/id.ts';
import type { DeliveryQueue, WakeUp } from '../calls/store.ts';
import { isLinkId } from '../link-record.ts';
import { ChangeMessageVisibilityCommand, SendMessageBatchCommand, SQSClient } from './clients.sdk.ts';
import { batchesOf } from './table.ts';
import { withTimeouts } from './timeouts.ts';

const MESSAGE_VERSION = 1;
const MESSAGES_PER_BATCH = 10;
/** SQS allows 12 hours, but counts them from the receive. A longer wait takes several rounds. */
const MAX_VISIBILITY_SECONDS = 11 * 3600;

/** Undefined for a message that is damaged, or from a newer urlwire. */
export function readWakeUp(body: string): WakeUp | undefined {
  const { version, link, id } = Object(tryParseJson(body));
  const isWhole = version === MESSAGE_VERSION && isLinkId(link) && (id === undefined || isCallId(id));
  return isWhole ? { link, id } : undefined;
}

export class SqsQueue implements DeliveryQueue {
  readonly #client = new SQSClient({ useQueueUrlAsEndpoint: false });
  readonly #url: string;

  constructor(url: string) {
    this.#url = url;
    // `deliver` queues wake-ups for itself, and Lambda would stop a chain of 16 of those as a loop. The function's own
    // setting for this is not in every region.
    this.#client.middlewareStack.remove('recursionDetectionMiddleware');
  }

  async wake(wakeUps: readonly WakeUp[]): Promise<void> {
    for (const batch of batchesOf(wakeUps, MESSAGES_PER_BATCH)) {
      const Entries = batch.map(({ link, id }, at) => ({
        Id: String(at),
        MessageBody: JSON.stringify({ version: MESSAGE_VERSION, link, id }),
      }));
      const { Failed = [] } = await withTimeouts((options) =>
        this.#client.send(new SendMessageBatchCommand({ QueueUrl: this.#url, Entries }), options),
      );
      // A batch is answered with 200 even when all of it has failed.
      if (Failed.length > 0) throw new Error(`SQS refused ${Failed.length} messages: ${Failed[0]?.Code}.`);
    }
  }

  /** Keeps a message that was received from coming back for this long, or as much of it as SQS allows. */
  async hide(ReceiptHandle: string, ms: number): Promise<void> {
    const VisibilityTimeout = Math.min(Math.max(Math.ceil(ms / 1000), 0), MAX_VISIBILITY_SECONDS);
    const change = new ChangeMessageVisibilityCommand({ QueueUrl: this.#url, ReceiptHandle, VisibilityTimeout });
    await withTimeouts((options) => this.#client.send(change, options));
  }
}
