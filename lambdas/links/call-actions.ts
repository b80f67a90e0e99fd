// `/links/<id>/calls` and what is below it.
import { quote, UrlwireError } from '../shared/base/errors.ts';
import { decode } from '../shared/base/percent.ts';
import { soleValue } from '../shared/query/parameters.ts';
import { splitQuery } from '../shared/query/split.ts';
import { checkNotExpired } from '../shared/wrap/expiry.ts';
import { type CallDetails, type CallTry, isOutcome, OUTCOMES } from '../storage/api.ts';
import { changeCall, markReplayed } from '../storage/calls/change.ts';
import { releaseClaim } from '../storage/calls/claim.ts';
import { finishAlso } from '../storage/calls/hand-over.ts';
import { isCallId } from '../storage/calls/id.ts';
import { keepCall } from '../storage/calls/keep.ts';
import { eventOf } from '../storage/calls/kept-event.ts';
import { type CallRecord, summaryOf, tryingSince } from '../storage/calls/record.ts';
import { lineOf } from '../storage/calls/state.ts';
import type { CallQuery } from '../storage/calls/store.ts';
import type { GuardedStorage } from '../storage/guard.ts';
import { findRecord, planOf } from '../storage/link-record.ts';
import { enqueue, logError } from './answer-and-keep.ts';
import { type Action, currentPause, json } from './owner.ts';

function readQuery(query: string): CallQuery {
  const parameters = splitQuery(query);
  const [before, outcome] = ['cursor', 'outcome']
    .map((name) => soleValue(parameters, name))
    .map((raw) => raw && decode(raw));
  if (before !== undefined && !isCallId(before))
    throw new UrlwireError('bad-parameter', `cursor is ${quote(before)}. Use the next of the page before.`);
  if (outcome !== undefined && !isOutcome(outcome))
    throw new UrlwireError('bad-parameter', `outcome is ${quote(outcome)}. Use one of: ${OUTCOMES.join(', ')}.`);
  return { before, outcome };
}

/** A store may still hold calls that have expired. A request looks past this many pages of them. */
const MAX_PAGES_READ = 10;

export const listCalls: Action = async ({ request }, storage, id) => {
  const { links, calls, now } = storage;
  const query = readQuery(request.query);
  const link = await findRecord(links, id);
  const pausedUntil = await currentPause(storage, link);
  for (let pages = 1, { before } = query; ; pages++) {
    const { records, next } = await calls.list(link.id, { ...query, before });
    const kept = records.filter(({ expires }) => expires > now());
    if (kept.length > 0 || !next || pages === MAX_PAGES_READ)
      return json(200, { calls: kept.map((call) => summaryOf(call, now())), next: next ?? null, pausedUntil });
    before = next;
  }
};

const callNotFound = () => new UrlwireError('call-not-found', 'This link has no such call. It may have expired.');

async function findCall({ links, calls, now }: GuardedStorage, linkId: string, id: string) {
  const link = await findRecord(links, linkId);
  const call = isCallId(id) ? await calls.get({ link: link.id, id }) : undefined;
  if (!call || call.expires <= now()) throw callNotFound();
  return { link, call };
}

async function findEvent({ calls }: GuardedStorage, call: CallRecord) {
  const event = await eventOf(calls, call);
  if (!event) throw callNotFound();
  return event;
}

/** What Lambda can return, less a margin for the headers. */
const MAX_RESPONSE_BYTES = 6_250_000;

/** The bytes that a value takes as JSON inside Lambda's own JSON. */
const sizeInLambda = (value: unknown): number => Buffer.byteLength(JSON.stringify(JSON.stringify(value)));

/** Beside an event of the full size there may be no room for every answer. The oldest are then left out. */
function fitting(tries: readonly CallTry[], room: number): CallTry[] {
  let excess = sizeInLambda(tries) - room;
  return tries.map((lastTry) => {
    if (excess <= 0) return lastTry;
    excess -= sizeInLambda(lastTry.answer ?? '');
    return { ...lastTry, answer: undefined };
  });
}

export const showCall: Action = async (_, storage, linkId, id) => {
  const { call } = await findCall(storage, linkId, id);
  const { body, ...head } = await findEvent(storage, call);
  const base64 = Buffer.from(body.buffer, body.byteOffset, body.length).toString('base64');
  const summary = summaryOf(call, storage.now());
  const room = MAX_RESPONSE_BYTES - base64.length - sizeInLambda([summary, head]);
  const tries = fitting(await storage.calls.tries(call), room);
  const details: CallDetails = { ...summary, event: { ...head, base64 }, tries };
  return json(200, details);
};

const notReplayable = (why: string) => new UrlwireError('not-replayable', `This call cannot be replayed: ${why}.`);

export const replayCall: Action = async (context, storage, linkId, id) => {
  const { link, call } = await findCall(storage, linkId, id);
  if (call.outcome === 'refused') throw notReplayable('it failed the signature check, so its body was not kept');
  if (call.outcome === 'answered') throw notReplayable('it was an echo or a handshake, which sends nothing');
  checkNotExpired(link.expires ?? undefined);
  const { options } = await planOf(link);
  const { type, item, index, handedFrom, handedBy } = call;
  const origin = { replayOf: call.id, type, item, index, handedFrom, handedBy };
  const event = await findEvent(storage, call);
  const replay = await keepCall(storage, { link: link.id, options, event, outcome: 'pending', origin });
  await enqueue(storage, context, replay);
  // An error would have the owner replay it again.
  await markReplayed(storage.calls, call, replay.id).catch((error) => logError(context, error));
  return json(202, summaryOf(replay, storage.now()));
};

function checkPending({ outcome }: CallRecord): void {
  if (outcome !== 'pending') throw new UrlwireError('not-pending', `This call is no longer pending: it is ${outcome}.`);
}

/** Has the worker look at a call, and at its link's line, now. */
async function wakeNow({ calls, queue, now }: GuardedStorage, { link, id }: CallRecord, endsPause: boolean) {
  await lineOf(calls, link).change((line) => {
    const { driver, pausedUntil } = line;
    if (driver === undefined && pausedUntil === undefined) return undefined;
    // A driver that is at work sees the new revision. One that sleeps or has crashed is replaced.
    const isIdle = driver !== undefined && tryingSince(line, now()) === undefined;
    return { pausedUntil: endsPause ? undefined : pausedUntil, ...(isIdle && { driver: id, nextAt: now() }) };
  });
  await queue.wake([{ link, id }]);
}

export const retryCall: Action = async (_, storage, linkId, id) => {
  const { calls, now } = storage;
  const call = await changeCall(calls, (await findCall(storage, linkId, id)).call, (current) => {
    checkPending(current);
    return tryingSince(current, now()) === undefined ? { nextAt: now() } : undefined;
  });
  if (!call) throw callNotFound();
  await wakeNow(storage, call, true);
  return json(202, summaryOf(call, now()));
};

export const cancelCall: Action = async (context, storage, linkId, id) => {
  const { calls, now } = storage;
  const found = await finishAlso(storage, (await findCall(storage, linkId, id)).call, {});
  const call = await changeCall(calls, found, (current) => {
    checkPending(current);
    if (tryingSince(current, now()) !== undefined || current.ending)
      throw new UrlwireError('not-pending', 'A try of this call is under way. Cancel it once that has ended.');
    return { outcome: 'cancelled', endedAt: now(), nextAt: undefined, lease: undefined, also: undefined };
  });
  if (!call) throw callNotFound();
  // Only now can no try need the value. If this fails, the next call with that value gives it up.
  await releaseClaim(calls, call).catch((error) => logError(context, error));
  if (call.inLine) await wakeNow(storage, call, false);
  return json(200, summaryOf(call, now()));
};
