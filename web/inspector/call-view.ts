// The selected call. Its event is drawn only once, so that open rows stay open as the call changes.
import { messageOf } from '../../lambdas/shared/base/errors.ts';
import type { CallDetails, CallPage, CallSummary } from '../../lambdas/storage/api.ts';
import type { InspectedCall, LinkView } from '../../lib/link-views.ts';
import { button, byId, create } from '../ui/dom.ts';
import { fragmentOf } from './address.ts';
import { api } from './api.ts';
import { drawActions } from './call-actions.ts';
import { drawEvent } from './event-view.ts';
import { shorten, visible } from './text.ts';
import { drawTimeline } from './timeline.ts';

/** A held arrow key should fetch only the call on which it stops. */
const ARROW_DEBOUNCE_MS = 150;

/** How often a pending call is fetched while the list does not show it. */
const UNLISTED_POLL_MS = 10_000;

interface ShownCall {
  readonly link: LinkView;
  readonly id: string;
  readonly onLoad: (call: CallSummary) => void;
  /** After a replay, a retry or a cancel, with the id of the call to show. */
  readonly onAction: (id: string) => void;
  call?: CallDetails;
  /** The call's state when it was last fetched, or last seen in the list. */
  state?: string;
}

const pane = byId('call');
const actions = create('div', { class: 'actions' });
const timeline = create('div', { class: 'timeline' });

let shown: ShownCall | undefined;
let pausedUntil: number | undefined;
let debounce: ReturnType<typeof setTimeout> | undefined;

function fillPane(...content: Node[]): void {
  pane.replaceChildren(...content);
  pane.removeAttribute('aria-busy');
  pane.scrollTop = 0;
}

export function clearCall(): void {
  shown = undefined;
  pausedUntil = undefined;
  fillPane();
}

function drawBlank({ url, keepsCalls, name, id }: LinkView, outcome: string): HTMLElement {
  const blank = (title: string, text: string, next: Node) =>
    create('div', { class: 'blank' }, create('h2', {}, title), create('p', {}, text), next);
  const command = (text: string) => create('pre', {}, visible(text));
  if (!keepsCalls) {
    const text = 'Add --keep 7d to the command that built it, with:';
    return blank('This link keeps no calls', text, command(`--update ${name ?? id}`));
  }
  if (outcome) {
    const showAll = create('a', { class: 'button', href: fragmentOf({ link: id }) }, 'Show every outcome');
    return blank(`No ${outcome} calls`, 'The filter hides any others.', showAll);
  }
  const example = command(`curl ${url} \\\n  --json '{"hello":"world"}'`);
  return blank('Waiting for a call', 'Give the URL to a sender, or try it yourself:', example);
}

export function showNoCall(link: LinkView, outcome: string): void {
  const blank = drawBlank(link, outcome);
  // Drawing the same again would undo a selection of its text.
  if (blank.textContent !== pane.textContent) fillPane(blank);
}

function drawCall(inspected: InspectedCall): void {
  const { type, event } = inspected.call;
  const title = create('h2', {}, visible(`${type ? `${type} · ` : ''}${event.method} /${shorten(event.path, 200)}`));
  fillPane(create('div', { class: 'heading' }, title, actions), timeline, ...drawEvent(inspected));
}

function drawState(drawn: ShownCall, call: CallDetails): void {
  const onDone = (id: string) => {
    if (drawn !== shown) return;
    pane.focus({ preventScroll: true });
    if (id === drawn.id) load();
    drawn.onAction(id);
  };
  const focused = pane.contains(document.activeElement) ? document.activeElement : null;
  actions.replaceChildren(...drawActions(drawn.link, call, onDone));
  actions.inert = false;
  timeline.replaceChildren(...drawTimeline(drawn.link, call, pausedUntil));
  if (!focused || focused.isConnected) return;
  const same = [...pane.querySelectorAll('button')].find((other) => other.textContent === focused.textContent);
  (same ?? pane).focus({ preventScroll: true });
}

async function load(): Promise<void> {
  const loading = shown;
  if (!loading) return;
  try {
    const inspected = await api.call(loading.link.id, loading.id);
    if (loading !== shown) return;
    const { event: _event, tries: _tries, ...summary } = inspected.call;
    if (!loading.call) drawCall(inspected);
    loading.call = inspected.call;
    drawState(loading, inspected.call);
    loading.onLoad(summary);
  } catch (error) {
    // The next poll tries again.
    loading.state = '';
    if (loading !== shown || loading.call) return;
    fillPane(create('div', { class: 'blank' }, create('p', {}, visible(messageOf(error))), button('Try again', load)));
  }
}

export function showCall(next: ShownCall, byArrow: boolean): void {
  shown = next;
  pane.setAttribute('aria-busy', 'true');
  // The earlier call stays in view until this one has come, and must not be acted on meanwhile.
  actions.inert = true;
  clearTimeout(debounce);
  debounce = setTimeout(load, byArrow ? ARROW_DEBOUNCE_MS : 0);
}

const stateOf = ({ outcome, attempts, nextAt, tryingSince, replayedBy }: CallSummary): string =>
  [outcome, attempts, nextAt, tryingSince, replayedBy].join();

/** A call can hold 4 MiB, so it is fetched again only when the list, or else the clock, says that it may have changed. */
export function followCall(page: CallPage): void {
  const wasPausedUntil = pausedUntil;
  pausedUntil = page.pausedUntil;
  if (!shown?.call) return;
  const isPending = shown.call.outcome === 'pending';
  if (isPending && pausedUntil !== wasPausedUntil) drawState(shown, shown.call);
  const listed = page.calls.find(({ id }) => id === shown?.id);
  const state = listed ? stateOf(listed) : `${Math.floor(Date.now() / UNLISTED_POLL_MS)}`;
  if (state === shown.state || !(listed || isPending)) return;
  shown.state = state;
  if (state !== stateOf(shown.call)) load();
}
