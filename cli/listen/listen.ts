import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, systemCode, UrlwireError } from '../../lambdas/shared/base/errors.ts';
import { encode } from '../../lambdas/shared/base/percent.ts';
import type { CallDetails, CallPage, CallSummary } from '../../lambdas/storage/api.ts';
import { describeFailure, type PacedService } from '../links/paced-service.ts';
import { forward, reasonNotToForward } from './forward.ts';
import { NewCalls } from './new-calls.ts';

const POLL_MS = 500;

/** What became of a call at the server under development. */
export type Forwarding = { readonly status: number } | { readonly error: string } | { readonly held: string };

interface ListenOptions {
  readonly service: PacedService;
  readonly linkId: string;
  readonly to: URL | undefined;
  readonly signal: AbortSignal;
  readonly onReady: () => void;
  readonly onCall: (call: CallSummary, forwarded: Forwarding | undefined) => void;
  readonly warn: (message: string) => void;
}

/** A name with several addresses, such as localhost, fails with one error for each. */
const neverConnected = (error: unknown): boolean =>
  error instanceof AggregateError ||
  (error instanceof Error && 'syscall' in error && (error.syscall === 'connect' || error.syscall === 'getaddrinfo'));

interface Outage {
  readonly isRetryable: (error: unknown) => boolean;
  readonly began: (error: unknown) => string;
  readonly ended: string;
}

/** Retries until `attempt` succeeds, with one warning when the outage begins and one when it ends. */
async function withRetries<Result>({ signal, warn }: ListenOptions, outage: Outage, attempt: () => Promise<Result>) {
  for (let hasFailed = false; ; hasFailed = true) {
    try {
      const result = await attempt();
      if (hasFailed) warn(outage.ended);
      return result;
    } catch (error) {
      if (signal.aborted || !outage.isRetryable(error)) throw error;
      if (!hasFailed) warn(outage.began(error));
      await sleep(POLL_MS, undefined, { signal });
    }
  }
}

const SERVICE_OUTAGE: Outage = {
  // A 4xx, as for a deleted link or a changed secret, is not worth retrying.
  isRetryable: (error) => !(error instanceof UrlwireError && error.status < 500),
  began: (error) => `${describeFailure(error)} Trying again; calls that it keeps meanwhile will follow.`,
  ended: 'The service answers again.',
};

/** Only a connection that was never made is tried again: after any other failure, the server may have taken the event. */
const serverOutage = ({ host }: URL): Outage => ({
  isRetryable: neverConnected,
  began: (error) =>
    `Nothing is listening at ${host} (${systemCode(error)}). Start your server, and the calls that are waiting will follow.`,
  ended: `${host} answers again.`,
});

async function forwardCall(options: ListenOptions, to: URL, call: CallSummary): Promise<Forwarding> {
  const { service, linkId, signal } = options;
  const reason = reasonNotToForward(call);
  if (reason !== undefined) return { held: reason };
  try {
    const read = () => service.request<CallDetails>('GET', `/links/${linkId}/calls/${call.id}`);
    const { event } = await withRetries(options, SERVICE_OUTAGE, read);
    return { status: await withRetries(options, serverOutage(to), () => forward(to, event, signal)) };
  } catch (error) {
    signal.throwIfAborted();
    return { error: messageOf(error) };
  }
}

/** Runs until the signal aborts it, or the link or the secret is gone. */
export async function listenToCalls(options: ListenOptions): Promise<never> {
  const { service, linkId, to, signal } = options;
  const calls = new NewCalls((cursor) => service.poll<CallPage>(`/links/${linkId}/calls?cursor=${encode(cursor)}`));
  await calls.start();
  options.onReady();
  for (;;) {
    await sleep(POLL_MS, undefined, { signal });
    for (const call of await withRetries(options, SERVICE_OUTAGE, () => calls.take())) {
      // A list's elements are left out, since the call that holds the whole list is shown.
      if (call.splitFrom === undefined) options.onCall(call, to && (await forwardCall(options, to, call)));
    }
  }
}
