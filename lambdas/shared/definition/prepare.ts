// Loading Liquid, or the readers of feeds and multipart, takes about as long as all the rest of a cold start.

import { memoize } from '../base/memoize.ts';
import { decode } from '../base/percent.ts';
import { bodyReaders } from '../event/body.ts';
import type { Incoming } from '../event/event.ts';
import { isTrusted, type Source } from '../query/source.ts';
import { innerParameters } from '../query/split.ts';
import { liquidEngine } from '../template/fill.ts';

/** The options that hold paths or templates, and the one whose handshakes look into the body. */
const READ_THE_EVENT = ['wire.template', 'wire.case', 'wire.if', 'wire.answer', 'wire.each', 'wire.once', 'wire.from'];

const usesLiquid = memoize((parameters: Source['parameters']) =>
  parameters
    .flatMap((one) => (one.key === 'wire.answer' || one.key === 'wire.case' ? innerParameters(one) : one))
    .some(({ key, raw }) => key === 'wire.template' && decode(raw).toLowerCase() === 'liquid'),
);

/**
 * Loads what a definition needs, so that reading, filtering and filling it can be synchronous.
 *
 * @param incoming the call that it is about to act on, if there is one
 */
export async function prepare(source: Source, incoming?: Incoming): Promise<void> {
  if (!source.parameters.some(({ key }) => READ_THE_EVENT.includes(key))) return;
  if (isTrusted(source.wrapping) && usesLiquid(source.parameters)) await liquidEngine.load();
  if (incoming?.body.length) await bodyReaders.load();
}
