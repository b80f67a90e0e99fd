// Merges each page of calls that is fetched into those that are loaded already.
import type { CallPage, CallSummary } from '../../lambdas/storage/api.ts';

/** Beyond this many rows the oldest are dropped, so that a page left open for days stays quick. */
const MAX_CALLS = 1000;

/** Ids sort by time, and a page holds every call from its `next` up to its cursor. */
const olderThan = (page: CallPage, calls: readonly CallSummary[]): CallSummary[] =>
  calls.filter(({ id }) => id < (page.next ?? ''));

/** Merges a fresh first page into the list. Older rows stay only if that page reaches them, so that no gap is left. */
export function withNewest(loaded: CallPage, newest: CallPage): CallPage {
  const reached = newest.next ?? '';
  const isGap = newest.calls.length > 0 && reached > (loaded.calls[0]?.id ?? '');
  if (isGap || reached <= (loaded.next ?? '')) return newest;
  const calls = [...newest.calls, ...olderThan(newest, loaded.calls)];
  const dropped = calls.splice(Math.max(MAX_CALLS, loaded.calls.length));
  return { ...newest, calls, next: dropped.length > 0 ? (calls.at(-1)?.id ?? null) : loaded.next };
}

/** Replaces the rows that a page from `cursor` covers, and makes the list reach no further back. */
export function withReread(loaded: CallPage, page: CallPage, cursor: string): CallPage {
  const newer = loaded.calls.filter(({ id }) => id >= cursor);
  const calls = [...newer, ...page.calls, ...olderThan(page, loaded.calls)];
  return { ...loaded, calls: calls.filter(({ id }) => id >= (loaded.next ?? '')) };
}
