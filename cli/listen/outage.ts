// Waits out a service, or a server under development, that is down for a while.
import { setTimeout as sleep } from 'node:timers/promises';
import { systemCode, UrlwireError } from '../../lambdas/shared/base/errors.ts';
import { describeFailure } from '../links/paced-service.ts';
import { type Io, warn } from '../terminal/io.ts';

const RETRY_MS = 500;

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
export async function withRetries<Result>(io: Io, signal: AbortSignal, outage: Outage, attempt: () => Promise<Result>) {
  for (let hasFailed = false; ; hasFailed = true) {
    try {
      const result = await attempt();
      if (hasFailed) warn(io, outage.ended);
      return result;
    } catch (error) {
      if (signal.aborted || !outage.isRetryable(error)) throw error;
      if (!hasFailed) warn(io, outage.began(error));
      await sleep(RETRY_MS, undefined, { signal });
    }
  }
}

export const SERVICE_OUTAGE: Outage = {
  // A 4xx, as for a deleted link or a changed secret, is not worth retrying.
  isRetryable: (error) => !(error instanceof UrlwireError && error.status < 500),
  began: (error) => `${describeFailure(error)} Trying again; calls that it keeps meanwhile will follow.`,
  ended: 'The service answers again.',
};

/** Only a connection that was never made is tried again: after any other failure, the server may have taken the event. */
export const serverOutage = ({ host }: URL): Outage => ({
  isRetryable: neverConnected,
  began: (error) =>
    `Nothing is listening at ${host} (${systemCode(error)}). Start your server, and the calls that are waiting will follow.`,
  ended: `${host} answers again.`,
});
