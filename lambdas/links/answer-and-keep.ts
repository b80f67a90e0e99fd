// Answers a call to a link with `wire.keep` or `wire.retry`.
import type { UrlwireError } from '../shared/base/errors.ts';
import type { HttpResponse } from '../shared/base/message.ts';
import type { Options } from '../shared/definition/options.ts';
import { readDefinition } from '../shared/definition/read.ts';
import { visibleRequest, WebhookEvent } from '../shared/event/event.ts';
import { eventType, requiredSigner, secretHeader } from '../shared/event/from.ts';
import { errorLogFields, toUrlwireError } from '../shared/http/errors.ts';
import type { CallReport } from '../shared/http/report.ts';
import { redactError } from '../shared/http/respond.ts';
import { errorResponse } from '../shared/http/text.ts';
import type { RequestContext } from '../shared/http/types.ts';
import { admit, stored } from '../shared/messages/decide.ts';
import type { RelayPlan } from '../shared/messages/plan.ts';
import { arrivalOf, checkNoLoop } from '../shared/outbound/relay.ts';
import type { Source } from '../shared/query/source.ts';
import { finishAlso } from '../storage/calls/hand-over.ts';
import { type CallId, callHash, newCallId, timeOfId } from '../storage/calls/id.ts';
import { keepCall, type NewCall } from '../storage/calls/keep.ts';
import type { CallRecord } from '../storage/calls/record.ts';
import { type CallResult, reasonOf, resultOfAttempt } from '../storage/calls/result.ts';
import type { GuardedStorage } from '../storage/guard.ts';
import type { LinkId } from '../storage/link-record.ts';
import { asRefused, eventToKeep } from './redact-event.ts';

interface CalledLink {
  readonly link: LinkId;
  readonly source: Source;
  /** An echo or a gadget has none. */
  readonly plan: RelayPlan | undefined;
  /** Answers as a link that keeps nothing would. */
  readonly answer: (context: RequestContext) => Promise<HttpResponse>;
}

/** A call that has been answered, or is about to be. */
interface AnsweredCall {
  readonly result: CallResult;
  readonly response: HttpResponse;
}

const withCallId = (response: HttpResponse, { id }: CallRecord): HttpResponse => ({
  ...response,
  headers: [...response.headers, ['Urlwire-Call', id]],
});

/** Logs an error that the caller is not told of, on a line of its own, since the call's line may name another. */
export function logError({ service, logEntry: { method, route } }: RequestContext, error: unknown): void {
  service.log({ method, route, status: 0, durationMs: 0, ...errorLogFields(toUrlwireError(error)) });
}

/** A failure is only logged, since the worker's next tick finds the stored call. */
export function enqueue({ queue }: GuardedStorage, context: RequestContext, { link, id }: CallRecord): Promise<void> {
  return queue.wake([{ link, id }]).catch((error) => logError(context, error));
}

function resultOf(plan: RelayPlan | undefined, report: CallReport, error?: UrlwireError): CallResult {
  const { handshake, skipped, attempt } = report;
  const reason = error && reasonOf(error);
  if (error?.code === 'bad-signature') return { outcome: 'refused', reason };
  if (!plan || handshake || error?.code === 'unknown-topic') return { outcome: 'answered', reason };
  if (skipped !== undefined) return { outcome: 'skipped', reason: skipped };
  return attempt ? resultOfAttempt(attempt) : { outcome: 'failed', reason };
}

/** With `wire.retry`, the event is only admitted here, and the worker does the rest. */
async function answerCall(context: RequestContext, called: CalledLink, id?: CallId): Promise<AnsweredCall> {
  const { link, plan, answer } = called;
  const report: CallReport = { id };
  try {
    if (plan?.options.retry === undefined) {
      const response = await answer({ ...context, report });
      return { result: resultOf(plan, report), response };
    }
    const incoming = id ? { ...context.request, arrivedAt: timeOfId(id) } : context.request;
    const event = new WebhookEvent(visibleRequest(plan.source, incoming)).with({ callHash: id && callHash(link, id) });
    const { kind, reply = stored() } = admit(plan, event, await arrivalOf(context, plan));
    return { result: { outcome: kind === 'handshake' ? 'answered' : 'pending' }, response: reply };
  } catch (thrown) {
    const error = toUrlwireError(redactError(thrown));
    Object.assign(context.logEntry, errorLogFields(error));
    return { result: resultOf(plan, report, error), response: errorResponse(error) };
  }
}

function newCallOf(
  link: LinkId,
  { request }: RequestContext,
  below: string,
  options: Partial<Options>,
  result: CallResult,
): NewCall {
  const from = requiredSigner(options);
  const event = eventToKeep(request, below, from && secretHeader(from));
  const newCall = { ...result, link, options, event };
  if (!from) return newCall;
  if (result.outcome === 'refused')
    return { ...newCall, event: asRefused(event, from.secrets), size: request.body.length, quota: 'refused' };
  // Some handshakes have no signature, so anybody can make them.
  if (result.outcome === 'answered') return { ...newCall, quota: 'refused' };
  return { ...newCall, origin: { type: eventType(from.sender, new WebhookEvent(request)) } };
}

export async function answerAndKeep(
  storage: GuardedStorage,
  context: RequestContext,
  called: CalledLink,
): Promise<HttpResponse> {
  const { link, source, plan } = called;
  const options: Partial<Options> = plan?.options ?? readDefinition(source).definition;
  const isRetried = plan?.options.retry !== undefined;
  // The id is made early where something follows from it: a reply's `uuid` and `now`, or a signature that is sent now.
  const id = (isRetried ? options.answer : options.sign) === undefined ? undefined : newCallId(storage.now());
  const { result, response } = await answerCall(context, called, id);
  const newCall = { ...newCallOf(link, context, source.below, options, result), id };
  if (result.outcome === 'pending') {
    checkNoLoop(context);
    const kept = await keepCall(storage, newCall);
    // Before the answer, so that the other links get events in their order. The worker finishes or reports what fails.
    await finishAlso(storage, kept, { event: newCall.event }).catch((error) => logError(context, error));
    await enqueue(storage, context, kept);
    return withCallId(response, kept);
  }
  try {
    return withCallId(response, await keepCall(storage, newCall));
  } catch (error) {
    logError(context, error);
    return response;
  }
}
