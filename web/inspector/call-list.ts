import { type CallPage, type CallSummary, isOutcome, OUTCOMES } from '../../lambdas/storage/api.ts';
import type { LinkView } from '../../lib/link-views.ts';
import { announce, byId, create } from '../ui/dom.ts';
import { api } from './api.ts';
import { toastFailure } from './notices.ts';
import { Rows } from './rows.ts';
import { countdown, counted, drawTime, formatBytes, shorten, visible } from './text.ts';
import { badge, plainReason } from './timeline.ts';

/** Beyond this many rows the oldest are dropped, so that a page left open for days stays quick. */
const MAX_CALLS = 1000;

const NO_CALLS: CallPage = { calls: [], next: null };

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

function draw(call: CallSummary): Node[] {
  const { type, method, size, status, attempts, reason, replayOf, item, outcome } = call;
  const facts = [
    call.tryingSince !== undefined && 'sending',
    call.replayedBy !== undefined && 'replayed',
    replayOf !== undefined && 'replay',
    item !== undefined && `item ${item}`,
    status ?? (outcome !== 'duplicate' && reason && shorten(plainReason(reason).split(':', 1).join(), 80)),
    attempts > 1 && counted(attempts, 'try', 'tries'),
    outcome !== 'refused' && formatBytes(size),
  ];
  return [
    create('strong', {}, visible(type ?? method)),
    badge(call),
    visible(facts.filter(Boolean).join(' · '), 'hint'),
    drawTime(call.at),
  ];
}

interface CallListEvents {
  readonly select: (call: CallSummary, byArrow: boolean) => void;
  readonly refreshed: (loaded: CallPage) => void;
}

/** One link's calls, newest first. */
export class CallList {
  readonly #events: CallListEvents;
  readonly #rows: Rows<CallSummary>;
  readonly #filter = byId<HTMLSelectElement>('outcome');
  /** A new object for each link and filter, so that a late answer for the earlier one is dropped. */
  #view: { readonly link?: LinkView | undefined; loaded?: CallPage; rereadTo?: string | null } = {};
  #selectedId: string | undefined;
  #drawnPause: number | undefined;

  constructor(events: CallListEvents) {
    this.#events = events;
    this.#rows = new Rows(byId('calls'), { draw, select: events.select });
    this.#filter.append(...OUTCOMES.map((outcome) => create('option', {}, outcome)));
    this.#filter.addEventListener('change', () => this.open(this.#view.link, this.outcome));
    byId('older').addEventListener('click', () => this.#loadOlder().catch(toastFailure));
  }

  /** Empty for every outcome. */
  get outcome(): string {
    return this.#filter.value;
  }

  open(link: LinkView | undefined, outcome: string | undefined): void {
    this.#filter.value = isOutcome(outcome) ? outcome : '';
    this.#view = { link };
    this.#draw();
    this.refresh().catch(toastFailure);
  }

  markSelected(id: string | undefined): void {
    this.#selectedId = id;
    this.#draw();
  }

  update(call: CallSummary): void {
    const { loaded } = this.#view;
    if (loaded) this.#view.loaded = { ...loaded, calls: loaded.calls.map((old) => (old.id === call.id ? call : old)) };
    this.#draw();
  }

  /** Reads the newest calls. A poll also reads one page of the older rows that may have changed, each in its turn. */
  async refresh(isPoll = false): Promise<void> {
    const view = this.#view;
    const { link } = view;
    const { outcome } = this;
    if (!link) return;
    const show = (loaded: CallPage) => {
      view.loaded = loaded;
      this.#draw();
      this.#events.refreshed(loaded);
    };
    const newest = await api.calls(link.id, { outcome, isPoll });
    if (view !== this.#view) return;
    const [first] = newest.calls;
    if (view.loaded && first && first.id > (view.loaded.calls[0]?.id ?? '')) {
      announce(`A new call at ${drawTime(first.at).textContent}: ${first.outcome}`);
    }
    show(view.loaded ? withNewest(view.loaded, newest) : newest);

    const cursor = isPoll && (this.#cursorToReread(view.rereadTo) ?? this.#cursorToReread(newest.next));
    if (!cursor) return;
    const page = await api.calls(link.id, { outcome, cursor, isPoll });
    view.rereadTo = page.next;
    if (view === this.#view && view.loaded) show(withReread(view.loaded, page, cursor));
  }

  /** A pending call ends, a failed one may be replayed, and under a filter a call may appear anywhere. */
  #cursorToReread(before: string | null | undefined): string | undefined {
    const { calls } = this.#view.loaded ?? NO_CALLS;
    const mayChange = ({ outcome }: CallSummary) => this.outcome || outcome === 'pending' || outcome === 'failed';
    const at = calls.findIndex((call) => call.id < (before ?? '') && mayChange(call));
    return at < 0 ? undefined : (calls[at - 1]?.id ?? before ?? undefined);
  }

  async #loadOlder(): Promise<void> {
    const view = this.#view;
    const cursor = view.loaded?.next;
    if (!view.link || !cursor) return;
    const older = await api.calls(view.link.id, { outcome: this.outcome, cursor });
    if (view !== this.#view || cursor !== view.loaded?.next) return;
    const firstOlder = view.loaded.calls.length;
    view.loaded = { ...older, calls: [...view.loaded.calls, ...older.calls] };
    this.#draw();
    byId('calls').children[firstOlder]?.querySelector('button')?.focus();
  }

  #draw(): void {
    const { outcome } = this;
    const { loaded } = this.#view;
    const { calls, next, pausedUntil } = loaded ?? NO_CALLS;
    this.#rows.show(calls, this.#selectedId);
    byId('older').hidden = next === null;
    const none = outcome ? `No ${outcome} calls${next === null ? '' : ' among the newest'}.` : 'No calls yet.';
    byId('no-calls').textContent = calls.length > 0 ? '' : loaded ? none : 'Loading…';
    if (pausedUntil === this.#drawnPause) return;
    this.#drawnPause = pausedUntil;
    const pause = pausedUntil
      ? ['Paused, as the target answered 429. Sending resumes ', countdown(pausedUntil), '.']
      : [];
    byId('pause').replaceChildren(...pause);
  }
}
