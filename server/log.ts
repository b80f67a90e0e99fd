import type { DeliveryLogEntry } from '../lambdas/deliver/context.ts';
import type { LogEntry } from '../lambdas/shared/http/types.ts';

/** Each kind of line that would otherwise bury all others is logged once in this time. */
const QUIET_MS = 60_000;

/** The inspector and `urlwire listen` ask every second. */
const mayBePolling = ({ method, route, status }: LogEntry): boolean =>
  method === 'GET' && route === '/links' && status === 200;

function formatRequest(entry: LogEntry): string {
  const { method, route, status, durationMs, targetHost, targetStatus, skipped, error, cause } = entry;
  const result = [targetHost && `-> ${targetHost}`, targetStatus, skipped && `skipped by ${skipped}`, error, cause];
  return [method, route, status, `${durationMs} ms`, ...result].filter(Boolean).join(' ');
}

function formatDelivery(entry: DeliveryLogEntry): string {
  const { call, outcome, durationMs, targetHost, targetStatus, error, cause } = entry;
  const target = [durationMs !== undefined && `${durationMs} ms`, targetHost && `-> ${targetHost}`, targetStatus];
  return ['delivery', call, outcome, ...target, error, cause].filter(Boolean).join(' ');
}

export class ServerLog {
  readonly #output: ((line: string) => void) | undefined;
  readonly #loggedLately = new Set<string>();
  #quietUntil = 0;

  constructor(output: ((line: string) => void) | undefined) {
    this.#output = output;
  }

  request(entry: LogEntry): void {
    if (this.#output) this.#write(formatRequest(entry), mayBePolling(entry) ? 'polling' : undefined);
  }

  /** A store that fails does so for every waiting call, every few seconds. */
  delivery(entry: DeliveryLogEntry): void {
    const isStoreFault = entry.error === 'store-unavailable' && entry.outcome === undefined;
    if (this.#output) this.#write(formatDelivery(entry), isStoreFault ? `store ${entry.cause}` : undefined);
  }

  damage(description: string): void {
    this.#write(`data folder: ${description}`, description);
  }

  /** @param kind for a line that is not to be repeated soon */
  #write(line: string, kind: string | undefined): void {
    if (kind !== undefined && this.#isRepeat(kind)) return;
    try {
      this.#output?.(line);
    } catch {
      // A log that cannot be written, as on a full disk, must not fail the call that it is about.
    }
  }

  #isRepeat(kind: string): boolean {
    if (performance.now() >= this.#quietUntil) {
      this.#loggedLately.clear();
      this.#quietUntil = performance.now() + QUIET_MS;
    }
    if (this.#loggedLately.has(kind)) return true;
    this.#loggedLately.add(kind);
    return false;
  }
}
