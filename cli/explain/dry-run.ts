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

const showReply = (heading: string, reply: HttpResponse): string =>
  `${heading}\n\n${showMessage(`HTTP ${reply.status}`, reply)}`;

export class DryRun {
  /** The first error that the event meets. */
  error: string | undefined;
  readonly #plan: RelayPlan;
  readonly #sample: SampleEvent;
  readonly #event: WebhookEvent;
  #signature: string | undefined;

  constructor(plan: RelayPlan, sample: SampleEvent) {
    this.#plan = plan;
    this.#sample = sample;
    this.#event = new WebhookEvent(sample.incoming);
  }

  run(): string {
    const outcome = this.#attempt('Nothing is sent, as the reply', () => this.#receive());
    return lines([this.#signature, outcome, showNotes(this.#event)]);
  }

  #attempt(subject: string, step: () => string): string {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof UrlwireError)) throw error;
      this.error ??= error.message;
      return `${subject} fails with ${error.status} ${error.code}: ${error.message}`;
    }
  }

  #receive(): string {
    const { kind, reply } = admit(this.#plan, this.#event, { verify: (_, from) => this.#verify(from) });
    if (kind === 'handshake') return showReply('This call is a handshake, and sends nothing. It is answered:', reply);
    const { retry, reply: relayed } = this.#plan.options;
    const sent = this.#attempt('This event', () => this.#sendAll());
    if (!reply || relayed) return sent;
    const when = retry === undefined ? 'Unless the target fails' : 'As soon as the event is stored';
    return `${sent}\n\n${showReply(`${when}, the caller gets:`, reply)}`;
  }

  /** Unlike the service, this goes on after a wrong signature. */
  #verify(from: From): HttpResponse | undefined {
    const confirmation = unsignedHandshake(from, this.#event);
    if (confirmation) return confirmation;
    this.#signature = this.#describeSignature(from);
    return signedHandshake(from, this.#event, from.secrets[0] ?? '');
  }

  /** Sample events are seldom signed, so only a signature that is there can be wrong. */
  #describeSignature(from: From): string {
    const { incoming, url, kept } = this.#sample;
    if (kept) return 'Its signature was checked when it came.';
    try {
      verifyCall(from, this.#event, url, Date.now());
      return "This event's signature is valid.";
    } catch (error) {
      if (!(error instanceof UrlwireError && error.code === 'bad-signature')) throw error;
      const isSigned = from.sender.schemes.some(({ header }) => header.toLowerCase() in incoming.headers);
      if (!isSigned)
        return 'This event is not signed, so the service would answer 401. What follows assumes a valid signature.';
      this.error ??= error.message;
      return "This event's signature does not hold, so the service would answer 401. What follows assumes that it does.";
    }
  }

  #sendAll(): string {
    const { each, if: filters } = this.#plan.options;
    if (each === undefined) return this.#send('This event', this.#event);
    const elements = elementsToCall(this.#event, parsePath(each, 'wire.each', 'bad-parameter'), filters);
    if (elements.length === 0) return `This event sends nothing, since ${each} has no item to send.`;
    const only = this.#sample.kept?.item;
    const sent = elements.flatMap(({ item }, at) => {
      const send = () => this.#send(`Item ${at}`, this.#event.with({ item }));
      return (only ?? at) === at ? this.#attempt(`Item ${at}`, send) : [];
    });
    return [`Each item of ${each} is a call of its own. This event has ${elements.length}.`, ...sent].join('\n\n');
  }

  #send(subject: string, event: WebhookEvent): string {
    const decision = decide(this.#plan, event);
    if (decision.kind === 'skip')
      return `${subject} sends nothing. ${decision.filter ? `It is stopped by ${decision.filter}` : 'Its template skips it.'}`;
    const { once, within } = this.#plan.options;
    const earlier = within === undefined ? 'an earlier call' : `a call in the last ${formatDuration(within)}`;
    const condition =
      decision.once === undefined ? `always, as it has no ${once}` : `unless ${earlier} had ${once}=${decision.once}`;
    return `${subject} sends${once === undefined ? '' : `, ${condition}`}:\n\n${showRequest(this.#plan, decision.request)}`;
  }
}
