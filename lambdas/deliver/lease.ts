import { randomUUID } from 'node:crypto';
import { UrlwireError } from '../shared/base/errors.ts';
import type { CallTry } from '../storage/api.ts';
import type { CallRecord, Lease } from '../storage/calls/record.ts';
import type { WorkerContext } from './context.ts';

/** A lease is twice the timeout and this, for the store's part in a try. Half of one must outlast the sending. */
const LEASE_MARGIN_MS = 30_000;
const WRITE_ATTEMPTS = 3;

export const leaseLost = () => new UrlwireError('store-unavailable', 'Another worker has taken the call over.');

const leaseMs = ({ settings }: WorkerContext): number => Math.ceil(2 * settings.timeout * 1000) + LEASE_MARGIN_MS;

export function newLease(context: WorkerContext): Lease {
  const since = context.now();
  return { worker: context.identity?.name ?? '', token: randomUUID(), since, until: since + leaseMs(context) };
}

/** The same lease if at least half of it is left, and otherwise a whole one with its token. */
export function extendLease(context: WorkerContext, lease: Lease): Lease {
  const now = context.now();
  return lease.until - now >= leaseMs(context) / 2 ? lease : { ...lease, until: now + leaseMs(context) };
}

/** Until when a lease must be respected. Undefined if there is none, or it is over. */
export function heldUntil({ now, identity }: WorkerContext, lease: Lease | undefined): number | undefined {
  return lease && lease.until > now() && !identity?.isGone(lease.worker) ? lease.until : undefined;
}

/** A call that one worker has leased. Each write checks the revision, so a rival's lease ends this one. */
export class LeasedCall {
  readonly context: WorkerContext;
  #call: CallRecord;
  /** Undefined until this worker's lease is stored. */
  #token: string | undefined;

  constructor(context: WorkerContext, call: CallRecord, token?: string) {
    this.context = context;
    this.#call = call;
    this.#token = token;
  }

  get call(): CallRecord {
    return this.#call;
  }

  /** Resolves to false if the call is another worker's, or gone. */
  async write(changes: Partial<CallRecord>, lastTry?: CallTry): Promise<boolean> {
    const { calls } = this.context;
    // A try that cannot be put on record is made again, so this does not give up at the first failure.
    for (let failures = 0; ; ) {
      const { revision, attempts, status } = this.#call;
      const counted = lastTry && { attempts: attempts + 1, status: lastTry.status ?? status };
      const next = { ...this.#call, ...changes, ...counted, revision: revision + 1 };
      try {
        const stored = (await calls.update(next, lastTry)) ? next : await calls.get(next);
        // A write that worked, but whose answer was lost, is refused when it is repeated.
        if (stored === next || JSON.stringify(stored) === JSON.stringify(next)) {
          [this.#call, this.#token] = [next, next.lease?.token];
          return true;
        }
        if (this.#token === undefined || stored?.lease?.token !== this.#token) return false;
        // The owner has marked the call as replayed, which leaves the lease as it is.
        this.#call = stored;
      } catch (error) {
        if (++failures === WRITE_ATTEMPTS) throw error;
      }
    }
  }

  /**
   * Comes before a step that no revision guards, since a slow store or a sleeping machine may have used up the lease.
   * Resolves to whether the call is this worker's for at least half a lease more.
   */
  async renew(): Promise<boolean> {
    const { lease } = this.#call;
    const extended = lease && extendLease(this.context, lease);
    return lease !== undefined && (extended === lease || this.write({ lease: extended }));
  }
}
