// A call waits by hiding its message and reporting it as failed, since a new message can be delayed for only 15 minutes.
import { limits } from '../shared/base/limits.ts';
import { readWakeUp, type SqsQueue } from '../storage/aws/queue.ts';
import { eventName } from '../storage/calls/record.ts';
import type { WakeUp } from '../storage/calls/store.ts';
import type { DeliveryLogEntry } from './context.ts';
import { weightOf } from './deliverer.ts';
import type { MayStart } from './line.ts';

/** As much of a record of Lambda's SQS event as is used. */
interface QueueMessage {
  readonly messageId: string;
  readonly receiptHandle: string;
  readonly body: string;
  readonly attributes: { readonly ApproximateReceiveCount: string };
}

interface Consumer {
  readonly queue: SqsQueue;
  /** Logs its own failures. */
  readonly wake: (wakeUp: WakeUp, mayStart: MayStart) => Promise<number | undefined>;
  readonly log: (entry: DeliveryLogEntry) => void;
}

const FAULT_WAIT_MS = { step: 30_000, max: 15 * 60_000 };
/** SQS sets a message aside after so many receives. Waiting is no fault, so past this a new message takes over. */
const RENEWED_AFTER_RECEIVES = 20;
/** The bodies that are worked on at once. Parsed and filled, each takes up to ten times its size. */
const BYTES_AT_ONCE = 2 * limits.body;
/** How long after a batch's start a try may begin. The function has 60 seconds, and with a slow store a try takes 30. */
const START_WITHIN_MS = { together: 10_000, alone: 20_000 };

const receivesOf = ({ attributes }: QueueMessage): number => Number(attributes.ApproximateReceiveCount);

/**
 * The wait grows, so that a store's outage does not use up the receives that a message has before it is set aside.
 * The first receives may all have been ordinary waits, and so do not count.
 */
function waitAfterFault(message: QueueMessage): number {
  const faults = Math.max(receivesOf(message) - RENEWED_AFTER_RECEIVES, 1);
  return Math.min(FAULT_WAIT_MS.step * faults, FAULT_WAIT_MS.max);
}

/** Resolves to how long the message must wait, or to undefined if it is done with. */
async function waitFor(
  message: QueueMessage,
  { queue, wake, log }: Consumer,
  mayStart: MayStart,
): Promise<number | undefined> {
  const wakeUp = readWakeUp(message.body);
  if (!wakeUp) {
    log({ error: 'internal', cause: 'UnreadableMessage' });
    return waitAfterFault(message);
  }
  try {
    const againAt = await wake(wakeUp, mayStart);
    if (againAt === undefined) return undefined;
    if (receivesOf(message) < RENEWED_AFTER_RECEIVES) return againAt - Date.now();
    await queue.wake([wakeUp]);
    return undefined;
  } catch {
    return waitAfterFault(message);
  }
}

/**
 * Takes the messages together, so that a slow target holds up no other. A call that would not fit in memory beside
 * the others, or whose last try ended in a crash, runs alone afterwards. Lambda deletes the messages not reported.
 */
export async function consumeBatch(messages: readonly QueueMessage[], consumer: Consumer) {
  const started = performance.now();
  const isWithin = (ms: number) => performance.now() - started < ms;
  const batchItemFailures: { itemIdentifier: string }[] = [];
  /** The event that each message is working on. The elements of a list share theirs. */
  const working = new Map<QueueMessage, readonly [event: string, bytes: number]>();
  /** With the crashes of its call. */
  const postponed = new Map<QueueMessage, number>();

  const besideOthers =
    (message: QueueMessage): MayStart =>
    (call) => {
      if (!isWithin(START_WITHIN_MS.together)) return false;
      const crashes = (call.crashes ?? 0) + (call.lease ? 1 : 0);
      working.set(message, [eventName(call), weightOf(call)]);
      const bytes = [...new Map(working.values()).values()].reduce((sum, one) => sum + one);
      if (crashes === 0 && bytes <= BYTES_AT_ONCE) return true;
      working.delete(message);
      postponed.set(message, crashes);
      return false;
    };

  async function finish(message: QueueMessage, waitMs: number | undefined): Promise<void> {
    if (waitMs === undefined) return;
    batchItemFailures.push({ itemIdentifier: message.messageId });
    // If this fails, the message comes back after the queue's own visibility timeout.
    await consumer.queue.hide(message.receiptHandle, waitMs).catch((error: Error) => {
      consumer.log({ error: 'store-unavailable', cause: error.name });
    });
  }

  await Promise.all(
    messages.map(async (message) => {
      const waitMs = await waitFor(message, consumer, besideOthers(message));
      if (waitMs === undefined) postponed.delete(message);
      if (!postponed.has(message)) await finish(message, waitMs);
    }),
  );
  // The likeliest cause of a crash goes last, when it can take no other call with it.
  for (const [message] of [...postponed].sort(([, one], [, other]) => one - other))
    await finish(message, await waitFor(message, consumer, () => isWithin(START_WITHIN_MS.alone)));
  return { batchItemFailures };
}
