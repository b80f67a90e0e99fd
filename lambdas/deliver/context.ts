import type { ErrorCode } from '../shared/base/errors.ts';
import type { Settings } from '../shared/http/settings.ts';
import type { Relay } from '../shared/outbound/relay.ts';
import type { Outcome } from '../storage/api.ts';
import type { CallKey } from '../storage/calls/record.ts';
import type { GuardedStorage } from '../storage/guard.ts';

/** One line of the worker's log. A link's id is a secret, so no line holds one. */
export interface DeliveryLogEntry {
  call?: string;
  outcome?: Outcome;
  attempts?: number;
  durationMs?: number;
  error?: ErrorCode | 'delivery-failed';
  /** The error behind a `delivery-failed`, or the kind of exception behind one of the service's own faults. */
  cause?: string;
  targetHost?: string;
  targetStatus?: number;
}

/** How a worker is known in the leases that it takes. */
export interface WorkerIdentity {
  readonly name: string;
  /** Whether the worker of that name is known to have ended, so that its leases need not be waited out. */
  isGone(name: string): boolean;
}

export interface WorkerOptions {
  readonly relay: Relay;
  readonly settings: Pick<Settings, 'timeout'>;
  readonly log: (entry: DeliveryLogEntry) => void;
  readonly identity?: WorkerIdentity;
}

/** What all parts of one worker share. */
export type WorkerContext = GuardedStorage & WorkerOptions;

/** Another link cannot take what this call hands over. */
export function logRefusal({ log }: WorkerContext, { id }: CallKey, code: ErrorCode): void {
  log({ call: id, error: 'delivery-failed', cause: `hand-over: ${code}` });
}
