import type { IncomingMessage } from 'node:http';
import { UrlwireError } from '../base/errors.ts';
import { formatSize, limits } from '../base/limits.ts';
import { EXCERPT_SIZE } from '../http/report.ts';

/**
 * A `whole` body over the limit is a failure, and a `cut` one ends there. An `excerpt` is as much of the body's start
 * as comes promptly, and nothing that happens to it is a failure.
 */
export type BodyMode = 'whole' | 'cut' | 'excerpt' | 'none';

const EXCERPT_MS = 500;

const tooLarge = () =>
  new UrlwireError(
    'answer-too-large',
    `The target's body is over ${formatSize(limits.body)}. Ask for a part with Range, or use wire.reply=status.`,
  );

/** @returns a function that ends the reading with what has come so far */
export function readBody(
  answer: IncomingMessage,
  mode: Exclude<BodyMode, 'none'>,
  done: (body: Uint8Array, isWhole: boolean) => void,
  fail: (error: Error) => void,
): () => void {
  const limit = mode === 'excerpt' ? EXCERPT_SIZE : limits.body;
  const chunks: Buffer[] = [];
  let size = 0;
  const stop = (isWhole = false) => {
    clearTimeout(timer);
    // Most bodies come in one chunk, which needs no copy.
    const body = chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks);
    done(body.subarray(0, limit), isWhole);
  };
  const timer = mode === 'excerpt' ? setTimeout(stop, EXCERPT_MS) : undefined;
  answer.on('data', (chunk: Buffer) => {
    size += chunk.length;
    chunks.push(chunk);
    if (size <= limit) return;
    if (mode === 'whole') fail(tooLarge());
    else stop();
  });
  answer.on('end', () => stop(true));
  return stop;
}
