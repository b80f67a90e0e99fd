import { UrlwireError } from '../base/errors.ts';
import { lazy } from '../base/lazy.ts';
import { describeMessage, type HttpResponse } from '../base/message.ts';
import { visibleRequest, WebhookEvent } from '../event/event.ts';
import { checksSender, parseSign } from '../event/from.ts';
import { checkDelay, waitForDelay } from '../http/delay.ts';
import { type CallReport, EXCERPT_SIZE } from '../http/report.ts';
import type { Settings } from '../http/settings.ts';
import { calledUrl, textResponse } from '../http/text.ts';
import type { RequestContext } from '../http/types.ts';
import { type Arrival, decide } from '../messages/decide.ts';
import type { OutgoingRequest } from '../messages/outgoing-request.ts';
import type { RelayPlan } from '../messages/plan.ts';
import { Client, HOP_HEADER } from './client.ts';
import { type Exchange, Exchanger, type SendOptions } from './exchange.ts';
import { relaysAnswer, sentResponse, skipResponse } from './response.ts';

/** Verifying and signing, which need node:crypto and so do not run in a browser. */
const signatures = lazy('The signature checker', () => import('../event/signatures.lazy.ts'));

/** The part of deciding that needs the request's context, a clock and node:crypto. */
export async function arrivalOf(context: RequestContext, { options }: RelayPlan): Promise<Arrival> {
  const { sandbox } = context.service.settings;
  if (!checksSender(options)) return { sandbox };
  const { verifyCall } = await signatures.load();
  return { sandbox, verify: (event, from) => verifyCall(from, event, calledUrl(context), Date.now()) };
}

const HOP_KEY = HOP_HEADER.toLowerCase();

export function checkNoLoop({ request }: RequestContext): void {
  if (request.headers[HOP_KEY] === undefined) return;
  throw new UrlwireError('loop', 'This call came from urlwire and would go out again. Call the final target directly.');
}

interface Sending extends SendOptions {
  readonly report?: CallReport | undefined;
  /** The message's id in a signature that has one. By default a new one. */
  readonly id?: string | undefined;
  /** The clock for a signature, in Unix milliseconds. */
  readonly now?: () => number;
}

/** The last step before a try, so that its time stamp is fresh, and no preview or record holds the signature. */
async function sign(
  request: OutgoingRequest,
  signAs: string,
  { id, now = Date.now }: Sending,
): Promise<OutgoingRequest> {
  const signer = parseSign(signAs);
  const signed = (await signatures.load()).signRequest(signer, request, { now: now(), id });
  return { ...signed, signatureHeader: signer.sender.schemes[0]?.header };
}

async function noteAttempt(report: CallReport, exchanging: Promise<Exchange>): Promise<Exchange> {
  const at = Date.now();
  try {
    const exchanged = await exchanging;
    const { status, headers, body } = exchanged.answer;
    report.attempt = { at, durationMs: Date.now() - at, status, headers, body: body.subarray(0, EXCERPT_SIZE) };
    return exchanged;
  } catch (error) {
    if (error instanceof UrlwireError) report.attempt = { at, durationMs: Date.now() - at, error };
    throw error;
  }
}

/** Makes the request that a definition describes. */
export class Relay {
  readonly #exchanger: Exchanger;

  constructor(settings: Settings, client = new Client()) {
    this.#exchanger = new Exchanger(settings, client);
  }

  /** Receives a call, sends its event at once, and answers it. */
  async run(context: RequestContext, plan: RelayPlan): Promise<HttpResponse> {
    const { source, options } = plan;
    const { report, logEntry: entry } = context;
    checkDelay(context, source, options.delay);
    const event = new WebhookEvent(visibleRequest(source, context.request));
    const decision = decide(plan, event, await arrivalOf(context, plan));
    if (decision.kind === 'handshake') {
      if (report) report.handshake = true;
      return decision.reply;
    }
    if (decision.kind === 'skip') {
      entry.skipped = decision.by;
      if (report) report.skipped = decision.by;
      return skipResponse(decision, plan);
    }
    const { request, reply } = decision;
    if (options.dry) return this.#preview(context, plan, request);

    checkNoLoop(context);
    const body = options.reply !== 'status' && relaysAnswer(options) ? 'whole' : report ? 'excerpt' : 'none';
    const sending: Sending = { body, entry, onHangUp: context.request.onHangUp, report, id: report?.id };
    if (options.delay > 0) {
      this.#exchanger.checkAllowed(request.url, plan, sending);
      await waitForDelay(context, options.delay);
    }
    const exchange = await this.send(plan, request, sending);
    return sentResponse(exchange, context, plan, reply);
  }

  /** Signs and sends a request that `decide` has given. Any status is a result; a failure to get one is thrown. */
  async send(plan: RelayPlan, request: OutgoingRequest, sending: Sending): Promise<Exchange> {
    const signed = plan.options.sign === undefined ? request : await sign(request, plan.options.sign, sending);
    const exchanging = this.#exchanger.exchange(signed, plan, sending);
    return sending.report ? noteAttempt(sending.report, exchanging) : exchanging;
  }

  /** A dry run works for any host, since a seal, which would skip the allow list, cannot hold `wire.dry`. */
  async #preview(context: RequestContext, plan: RelayPlan, request: OutgoingRequest): Promise<HttpResponse> {
    const { source, options, atHub } = plan;
    if (!this.#exchanger.allows(request.url))
      source.warnings.push('Unsealed, this would be refused: host-not-allowed.');
    if (atHub) source.warnings.push('With hub=auto this request comes first, and then one to the hub that it finds.');
    if (options.delay > 0) await waitForDelay(context, options.delay);
    return textResponse(200, describeMessage(`${request.method} ${request.url.href}`, request));
  }
}
