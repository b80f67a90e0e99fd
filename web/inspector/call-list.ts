// The selected link's calls, newest first.
import { type CallPage, type CallSummary, isOutcome, OUTCOMES } from '../../lambdas/storage/api.ts';
import { announce, byId, create } from '../ui/dom.ts';
import { saveAddress, selected } from './address.ts';
import { api } from './api.ts';
import { withNewest, withReread } from './call-pages.ts';
import { followCall, showCall, showNoCall } from './call-view.ts';
import { toastFailure } from './notices.ts';
import { Rows } from './rows.ts';
import { countdown, counted, drawTime, formatBytes, shorten, visible } from './text.ts';
import { badge, plainReason } from './timeline.ts';

const NO_CALLS: CallPage = { calls: [], next: null };

const rows = new Rows(byId('calls'), drawRow, ({ id }, byArrow) => {
  selectCall(id, byArrow);
  // On a narrow screen the call stands below the lists.
  if (!byArrow && byId('call').offsetTop > byId('history').offsetTop) byId('call').scrollIntoView();
});
const filter = byId<HTMLSelectElement>('outcome');

/** A new object for each link and filter, so that a late answer for the earlier one is dropped. */
let list: { loaded?: CallPage; rereadTo?: string | null } = {};
let drawnPause: number | undefined;
/** The ids of the listed failures when they were last counted. Undefined after a replay, a retry or a cancel. */
let countedFailures: string | undefined = '';

function drawRow(call: CallSummary): Node[] {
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

function drawList(): void {
  const { outcome } = selected;
  const { calls, next, pausedUntil } = list.loaded ?? NO_CALLS;
  rows.show(calls, selected.callId);
  byId('older').hidden = next === null;
  const none = outcome ? `No ${outcome} calls${next === null ? '' : ' among the newest'}.` : 'No calls yet.';
  byId('no-calls').textContent = calls.length > 0 ? '' : list.loaded ? none : 'Loading…';
  if (pausedUntil === drawnPause) return;
  drawnPause = pausedUntil;
  const pause = pausedUntil
    ? ['Paused, as the target answered 429. Sending resumes ', countdown(pausedUntil), '.']
    : [];
  byId('pause').replaceChildren(...pause);
}

function updateRow(call: CallSummary): void {
  const { loaded } = list;
  if (loaded) list.loaded = { ...loaded, calls: loaded.calls.map((old) => (old.id === call.id ? call : old)) };
  drawList();
}

function afterAction(id: string): void {
  if (id !== selected.callId) selectCall(id);
  countedFailures = undefined;
  refreshCalls().catch(toastFailure);
}

export function selectCall(id: string, byArrow = false): void {
  selected.callId = id;
  if (selected.link) showCall({ link: selected.link, id, onLoad: updateRow, onAction: afterAction }, byArrow);
  drawList();
  // Browsers limit how often the address may change, so after an arrow key the next poll saves it.
  if (!byArrow) saveAddress();
}

export function openCalls(outcome: string | undefined): void {
  selected.outcome = isOutcome(outcome) ? outcome : '';
  filter.value = selected.outcome;
  list = {};
  drawList();
  refreshCalls().catch(toastFailure);
}

function showLoaded(loaded: CallPage): void {
  list.loaded = loaded;
  drawList();
  const [newest] = loaded.calls;
  if (selected.callId === undefined) {
    if (newest) selectCall(newest.id);
    else if (selected.link) showNoCall(selected.link, selected.outcome);
  }
  followCall(loaded);
  saveAddress();
}

/** A pending call ends, a failed one may be replayed, and under a filter a call may appear anywhere. */
function cursorToReread(before: string | null | undefined): string | undefined {
  const { calls } = list.loaded ?? NO_CALLS;
  const mayChange = ({ outcome }: CallSummary) => selected.outcome || outcome === 'pending' || outcome === 'failed';
  const at = calls.findIndex((call) => call.id < (before ?? '') && mayChange(call));
  return at < 0 ? undefined : (calls[at - 1]?.id ?? before ?? undefined);
}

/** Reads the newest calls. A poll also reads one page of the older rows that may have changed, each in its turn. */
export async function refreshCalls(isPoll = false): Promise<void> {
  const thisList = list;
  const { link, outcome } = selected;
  if (!link) return;
  const newest = await api.calls(link.id, { outcome, isPoll });
  if (list !== thisList) return;
  const [first] = newest.calls;
  if (list.loaded && first && first.id > (list.loaded.calls[0]?.id ?? '')) {
    announce(`A new call at ${drawTime(first.at).textContent}: ${first.outcome}`);
  }
  showLoaded(list.loaded ? withNewest(list.loaded, newest) : newest);

  const cursor = isPoll && (cursorToReread(list.rereadTo) ?? cursorToReread(newest.next));
  if (!cursor) return;
  const page = await api.calls(link.id, { outcome, cursor, isPoll });
  thisList.rereadTo = page.next;
  if (list === thisList && list.loaded) showLoaded(withReread(list.loaded, page, cursor));
}

/** Whether the list's failures may have changed since this was last asked. */
export function failuresChanged(): boolean {
  const { calls } = list.loaded ?? NO_CALLS;
  const earlier = countedFailures;
  countedFailures = calls
    .flatMap(({ id, outcome, replayedBy }) => (outcome === 'failed' && !replayedBy ? id : []))
    .join();
  return countedFailures !== earlier;
}

async function loadOlder(): Promise<void> {
  const thisList = list;
  const cursor = list.loaded?.next;
  if (!selected.link || !cursor) return;
  const older = await api.calls(selected.link.id, { outcome: selected.outcome, cursor });
  if (list !== thisList || cursor !== list.loaded?.next) return;
  const firstOlder = list.loaded.calls.length;
  list.loaded = { ...older, calls: [...list.loaded.calls, ...older.calls] };
  drawList();
  byId('calls').children[firstOlder]?.querySelector('button')?.focus();
}

filter.append(...OUTCOMES.map((outcome) => create('option', {}, outcome)));
filter.addEventListener('change', () => openCalls(filter.value));
byId('older').addEventListener('click', () => loadOlder().catch(toastFailure));
