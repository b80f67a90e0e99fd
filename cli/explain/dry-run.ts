// What the service decides for one event, in words. Nothing is sent.
import { UrlwireError } from '../../lambdas/shared/base/errors.ts';
import type { HttpResponse } from '../../lambdas/shared/base/message.ts';
import { formatDuration } from '../../lambdas/shared/definition/times.ts';
import { type Incoming, WebhookEvent } from '../../lambdas/shared/event/event.ts';
import type { From } from '../../lambdas/shared/event/from.ts';
import { parsePath } from '../../lambdas/shared/event/path.ts';
import { signedHandshake, unsignedHandshake } from '../../lambdas/shared/event/signing/handshakes.ts';
import { verifyCall } from '../../lambdas/shared/event/signing/verify.ts';
import { admit, decide } from '../../lambdas/shared/messages/decide.ts';
import type { RelayPlan } from '../../lambdas/shared/messages/plan.ts';
import { elementsToCall } from '../../lambdas/shared/template/filter.ts';
import { lines, showMessage, showNotes, showRequest } from './text.ts';

export interface SampleEvent {
  readonly incoming: Incoming;
  /** The public URL that it is sent to. */
  readonly url: string;
  /** A kept call was checked when it came. `item` is the one element that it stands for. */
  readonly kept?: { readonly item: number | undefined };
}

export interface Explanation {
  readonly text: string;
  /** The first error that the event meets. */
  readonly error: string | undefined;
}

const showReply = (heading: string, reply: HttpResponse): string =>
  `${heading}\n\n${showMessage(`HTTP ${reply.status}`, reply)}`;

/** The step's own words, or else the error that it meets, which is also added to `errors`. */
function attempt(subject: string, errors: string[], step: () => string): string {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof UrlwireError)) throw error;
    errors.push(error.message);
    return `${subject} fails with ${error.status} ${error.code}: ${error.message}`;
  }
}

/** Sample events are seldom signed, so only a signature that is there can be wrong. */
function describeSignature(from: From, event: WebhookEvent, sample: SampleEvent, errors: string[]): string {
  if (sample.kept) return 'Its signature was checked when it came.';
  try {
    verifyCall(from, event, sample.url, Date.now());
    return "This event's signature is valid.";
  } catch (error) {
    if (!(error instanceof UrlwireError && error.code === 'bad-signature')) throw error;
    const isSigned = from.sender.schemes.some(({ header }) => header.toLowerCase() in sample.incoming.headers);
    if (!isSigned)
      return 'This event is not signed, so the service would answer 401. What follows assumes a valid signature.';
    errors.push(error.message);
    return "This event's signature does not hold, so the service would answer 401. What follows assumes that it does.";
  }
}

function describeCall(subject: string, plan: RelayPlan, event: WebhookEvent): string {
  const decision = decide(plan, event);
  if (decision.kind === 'skip')
    return `${subject} sends nothing. ${decision.filter ? `It is stopped by ${decision.filter}` : 'Its template skips it.'}`;
  const { once, within } = plan.options;
  const earlier = within === undefined ? 'an earlier call' : `a call in the last ${formatDuration(within)}`;
  const condition =
    decision.once === undefined ? `always, as it has no ${once}` : `unless ${earlier} had ${once}=${decision.once}`;
  return `${subject} sends${once === undefined ? '' : `, ${condition}`}:\n\n${showRequest(plan, decision.request)}`;
}

function describeCalls(plan: RelayPlan, event: WebhookEvent, { kept }: SampleEvent, errors: string[]): string {
  const { each, if: filters } = plan.options;
  if (each === undefined) return describeCall('This event', plan, event);
  const elements = elementsToCall(event, parsePath(each, 'wire.each', 'bad-parameter'), filters);
  if (elements.length === 0) return `This event sends nothing, since ${each} has no item to send.`;
  const sent = elements.flatMap(({ item }, at) => {
    if ((kept?.item ?? at) !== at) return [];
    return attempt(`Item ${at}`, errors, () => describeCall(`Item ${at}`, plan, event.with({ item })));
  });
  return [`Each item of ${each} is a call of its own. This event has ${elements.length}.`, ...sent].join('\n\n');
}

export function dryRun(plan: RelayPlan, sample: SampleEvent): Explanation {
  const event = new WebhookEvent(sample.incoming);
  const errors: string[] = [];
  let signature: string | undefined;

  /** Unlike the service, this goes on after a wrong signature. */
  function verify(from: From): HttpResponse | undefined {
    const confirmation = unsignedHandshake(from, event);
    if (confirmation) return confirmation;
    signature = describeSignature(from, event, sample, errors);
    return signedHandshake(from, event, from.secrets[0] ?? '');
  }

  const outcome = attempt('Nothing is sent, as the reply', errors, () => {
    const { kind, reply } = admit(plan, event, { verify: (_, from) => verify(from) });
    if (kind === 'handshake') return showReply('This call is a handshake, and sends nothing. It is answered:', reply);
    const sent = attempt('This event', errors, () => describeCalls(plan, event, sample, errors));
    if (!reply || plan.options.reply) return sent;
    const when = plan.options.retry === undefined ? 'Unless the target fails' : 'As soon as the event is stored';
    return `${sent}\n\n${showReply(`${when}, the caller gets:`, reply)}`;
  });
  return { text: lines([signature, outcome, showNotes(event)]), error: errors[0] };
}
