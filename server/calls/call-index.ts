// The rules of `CallStore`, on data in memory. The memory store applies them directly, and the folder store to the
// lines of its journals.
import type { Outcome } from '../../lambdas/storage/api.ts';
import type { CallId } from '../../lambdas/storage/calls/id.ts';
import { type CallRecord, isWaitingInLine, placeOf } from '../../lambdas/storage/calls/record.ts';
import {
  CALLS_PER_PAGE,
  type CallQuery,
  type CallRecordPage,
  type CallStore,
  type Usage,
} from '../../lambdas/storage/calls/store.ts';
import type { LinkId } from '../../lambdas/storage/link-record.ts';

/** A call store without a TTL, which the server sweeps itself. */
export interface LocalCallStore extends CallStore {
  /** The links that have anything stored. */
  links(): Promise<LinkId[]>;
  /** Removes a link's calls, claims and counts that have expired. */
  sweep(link: LinkId, now: number): Promise<void>;
}

type Revised = { readonly revision: number };

export const isNextRevision = (next: Revised, stored: Revised | undefined): boolean =>
  next.revision === (stored?.revision ?? -1) + 1;

export const isAheadInLine = (one: CallRecord, other: CallRecord): boolean =>
  placeOf(one) === placeOf(other) ? one.id < other.id : placeOf(one) < placeOf(other);

/** How many items at the start of a sorted list pass the test. */
function countLeading<Item>(sorted: readonly Item[], isBefore: (item: Item) => boolean): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isBefore(sorted[middle] as Item)) low = middle + 1;
    else high = middle;
  }
  return low;
}

interface IndexedCall<Event, Try> {
  call: CallRecord;
  readonly event: Event | undefined;
  tries: readonly Try[];
}

/** Calls of one link, with their events and tries or with the places of those in a file. */
export class CallIndex<Event, Try> {
  /** By rising id. */
  #sorted: IndexedCall<Event, Try>[] = [];
  /** The calls that are waiting in line, by rising place. */
  readonly #line: CallRecord[] = [];
  readonly #counts = new Map<Outcome, number>();
  /** When the last of its calls expires. */
  expires = 0;

  get size(): number {
    return this.#sorted.length;
  }

  get outcomes(): Outcome[] {
    return [...this.#counts].filter(([, count]) => count > 0).map(([outcome]) => outcome);
  }

  get firstInLine(): CallRecord | undefined {
    return this.#line[0];
  }

  find(id: CallId): IndexedCall<Event, Try> | undefined {
    const entry = this.#sorted[this.#indexOf(id)];
    return entry?.call.id === id ? entry : undefined;
  }

  /** Whether this is the next revision of its call, or the first. */
  accepts(call: CallRecord): boolean {
    return isNextRevision(call, this.find(call.id)?.call);
  }

  write(call: CallRecord, event: Event | undefined, tried: Try | undefined): boolean {
    if (!this.accepts(call)) return false;
    let entry = this.find(call.id);
    if (entry) this.#forget(entry.call);
    else {
      entry = { call, event, tries: [] };
      this.#sorted.splice(this.#indexOf(call.id), 0, entry);
    }
    entry.call = call;
    if (tried !== undefined) entry.tries = entry.tries.concat([tried]);
    this.#note(call);
    this.expires = Math.max(this.expires, call.expires);
    return true;
  }

  /** Removes a call that no worker has touched. */
  withdraw(id: CallId): boolean {
    const call = this.find(id)?.call;
    if (call?.revision !== 0) return false;
    this.#sorted.splice(this.#indexOf(id), 1);
    this.#forget(call);
    return true;
  }

  /** Adds the newest calls that match to `records`, until that is a full page. */
  collect(records: CallRecord[], { before, outcome }: CallQuery): void {
    if (outcome !== undefined && !this.#counts.get(outcome)) return;
    let at = before === undefined ? this.size : this.#indexOf(before);
    while (at > 0 && records.length < CALLS_PER_PAGE) {
      const call = this.#sorted[--at]?.call;
      if (call && (outcome === undefined || call.outcome === outcome)) records.push(call);
    }
  }

  overdue(before: number): CallRecord[] {
    const calls = this.#sorted.map(({ call }) => call);
    return calls.filter(({ outcome, nextAt = 0 }) => outcome === 'pending' && nextAt < before);
  }

  /** A pending call stays until the worker has failed it, so that none vanishes unreported. */
  removeExpired(now: number): void {
    const isKept = ({ expires, outcome }: CallRecord) => expires > now || outcome === 'pending';
    for (const { call } of this.#sorted) if (!isKept(call)) this.#forget(call);
    this.#sorted = this.#sorted.filter(({ call }) => isKept(call));
  }

  #note(call: CallRecord): void {
    this.#counts.set(call.outcome, (this.#counts.get(call.outcome) ?? 0) + 1);
    if (isWaitingInLine(call)) this.#line.splice(this.#indexInLine(call), 0, call);
  }

  #forget(call: CallRecord): void {
    this.#counts.set(call.outcome, (this.#counts.get(call.outcome) ?? 0) - 1);
    if (isWaitingInLine(call)) this.#line.splice(this.#indexInLine(call), 1);
  }

  #indexOf(id: CallId): number {
    return countLeading(this.#sorted, ({ call }) => call.id < id);
  }

  #indexInLine(call: CallRecord): number {
    return countLeading(this.#line, (other) => isAheadInLine(other, call));
  }
}

export const pageOf = (records: CallRecord[]): CallRecordPage => ({
  records,
  next: records[CALLS_PER_PAGE - 1]?.id,
});

export interface ClaimHolder {
  readonly id: CallId;
  readonly expires: number;
}

export const mayClaim = (holder: ClaimHolder | undefined, id: CallId, now: number): boolean =>
  holder === undefined || holder.id === id || holder.expires <= now;

export const NO_USAGE: Usage = { calls: 0, bytes: 0 };

/** The sum, or undefined if that would pass the limit. */
export function totalWithin(limit: Usage, used: Usage, more: Usage): Usage | undefined {
  const total = { calls: used.calls + more.calls, bytes: used.bytes + more.bytes };
  return total.calls <= limit.calls && total.bytes <= limit.bytes ? total : undefined;
}
