// What an event causes. The relay, the worker, `explain` and the builder all ask here, so nothing here does I/O.

import { NO_BYTES } from '../base/bytes.ts';
import { withoutHeader } from '../base/headers.ts';
import type { HttpResponse } from '../base/message.ts';
import { readAnswer } from '../definition/outgoing.ts';
import { textOfValue, type WebhookEvent } from '../event/event.ts';
import { defaultReply, type From, requiredSigner, secretHeader } from '../event/from.ts';
import { parsePath } from '../event/path.ts';
import { isSkip } from '../template/content.ts';
import { failedFilter, filterBudget } from '../template/filter.ts';
import { echoResponse } from './echo-response.ts';
import { SANDBOX } from './header-rules.ts';
import type { OutgoingRequest } from './outgoing-request.ts';
import type { RelayPlan } from './plan.ts';

/** How to treat a call that has just come. A kept call has been through this already. */
export interface Arrival {
  /** Throws for a wrong signature, and returns the answer to a handshake. It is passed in, as it needs node:crypto. */
  readonly verify?: ((event: WebhookEvent, from: From) => HttpResponse | undefined) | undefined;
  /** The service's setting. Default true. */
  readonly sandbox?: boolean;
}

interface HandshakeReply {
  readonly kind: 'handshake';
  readonly reply: HttpResponse;
}

interface Accepted {
  /** What the caller gets in place of the target's answer. */
  readonly reply?: HttpResponse | undefined;
}

export interface Skip extends Accepted {
  readonly kind: 'skip';
  /** `wire.if 2` or `template`, which gives nothing of the definition away. */
  readonly by: string;
  /** The filter that does not hold. */
  readonly filter?: string | undefined;
}

export interface Send extends Accepted {
  readonly kind: 'send';
  /** Not yet signed: `wire.sign` is applied to each try. */
  readonly request: OutgoingRequest;
  /** The event's value for `wire.once`, unless that is missing, null or empty. */
  readonly once: string | undefined;
}

type Decision = HandshakeReply | Skip | Send;

/** A cache that answered in our place would swallow the next event. */
function uncached({ status, headers, body }: HttpResponse, sandbox = true): HttpResponse {
  const own = withoutHeader(headers, 'cache-control');
  own.push(['Cache-Control', 'no-store']);
  return { status, headers: sandbox ? [...own, SANDBOX] : own, body };
}

/** The reply of a link that sends later, unless its sender or `wire.answer` has another. */
export const stored = (): HttpResponse => uncached({ status: 202, headers: [], body: NO_BYTES }, false);

/** The first half of `decide`, for a link that stores an event now and sends it later. */
export function admit(
  plan: RelayPlan,
  event: WebhookEvent,
  { verify, sandbox = true }: Arrival,
): HandshakeReply | (Accepted & { readonly kind: 'event' }) {
  const { answer, retry } = plan.options;
  const from = requiredSigner(plan.options);
  const handshake = from && verify?.(event, from);
  if (handshake) return { kind: 'handshake', reply: uncached(handshake) };
  if (answer !== undefined) {
    const { source, echo } = readAnswer(answer);
    const message = echoResponse(echo, source, sandbox, event);
    return { kind: 'event', reply: uncached({ status: Number(echo.status), ...message }, sandbox) };
  }
  if (from?.name) return { kind: 'event', reply: uncached(defaultReply(from)) };
  return { kind: 'event', reply: retry === undefined ? undefined : stored() };
}

function onceValue(path: string | undefined, event: WebhookEvent): string | undefined {
  const value = path === undefined ? undefined : event.find(parsePath(path, 'wire.once', 'bad-parameter'));
  if (value === undefined || (typeof value !== 'string' && value.type === 'null')) return undefined;
  return textOfValue(value) || undefined;
}

/**
 * Decides whether an event is a handshake, is skipped, or makes a request. With `wire.each`, ask for each element.
 *
 * @throws UrlwireError as the service would answer
 */
export function decide(plan: RelayPlan, event: WebhookEvent): Skip | Send;
export function decide(plan: RelayPlan, event: WebhookEvent, arrival: Arrival): Decision;
export function decide(plan: RelayPlan, event: WebhookEvent, arrival?: Arrival): Decision {
  const admitted = arrival && admit(plan, event, arrival);
  if (admitted?.kind === 'handshake') return admitted;
  const reply = admitted?.reply;
  const { if: filters, once } = plan.options;
  const from = requiredSigner(plan.options);
  const seen = from ? event.with({ secretHeader: secretHeader(from) }) : event;
  const filter = failedFilter(filters, seen, filterBudget(plan.source));
  if (filter !== undefined) return { kind: 'skip', by: `wire.if ${filters.indexOf(filter) + 1}`, filter, reply };
  try {
    return { kind: 'send', request: plan.request(seen), once: onceValue(once, seen), reply };
  } catch (error) {
    if (isSkip(error)) return { kind: 'skip', by: 'template', reply };
    throw error;
  }
}
