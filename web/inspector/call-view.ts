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

const stateOf = ({ outcome, attempts, nextAt, tryingSince, replayedBy }: CallSummary): string =>
  [outcome, attempts, nextAt, tryingSince, replayedBy].join();

interface Selection {
  readonly link: LinkView;
  readonly id: string;
  call?: CallDetails;
  /** The call's state when it was last fetched, or last seen in the list. */
  state?: string;
}

interface CallViewEvents {
  readonly loaded: (call: CallSummary) => void;
  /** After a replay, a retry or a cancel, with the id of the call to show. */
  readonly acted: (id: string) => void;
}

/** The selected call. Its event is drawn only once, so that open rows stay open as the call changes. */
export class CallView {
  readonly #events: CallViewEvents;
  readonly #pane = byId('call');
  readonly #actions = create('div', { class: 'actions' });
  readonly #timeline = create('div', { class: 'timeline' });
  #selected: Selection | undefined;
  #pausedUntil: number | undefined;
  #debounce: ReturnType<typeof setTimeout> | undefined;

  constructor(events: CallViewEvents) {
    this.#events = events;
  }

  get selectedId(): string | undefined {
    return this.#selected?.id;
  }

  clear(): void {
    this.#selected = undefined;
    this.#pausedUntil = undefined;
    this.#fill();
  }

  showNone(link: LinkView, outcome: string): void {
    const blank = drawBlank(link, outcome);
    // Drawing the same again would undo a selection of its text.
    if (blank.textContent !== this.#pane.textContent) this.#fill(blank);
  }

  show(link: LinkView, id: string, byArrow = false): void {
    this.#selected = { link, id };
    this.#pane.setAttribute('aria-busy', 'true');
    // The earlier call stays in view until this one has come, and must not be acted on meanwhile.
    this.#actions.inert = true;
    clearTimeout(this.#debounce);
    this.#debounce = setTimeout(() => this.#load(), byArrow ? ARROW_DEBOUNCE_MS : 0);
  }

  /** A call can hold 4 MiB, so it is fetched again only when the list, or else the clock, says that it may have changed. */
  follow({ calls, pausedUntil }: CallPage): void {
    const selected = this.#selected;
    const wasPausedUntil = this.#pausedUntil;
    this.#pausedUntil = pausedUntil;
    if (!selected?.call) return;
    const isPending = selected.call.outcome === 'pending';
    if (isPending && pausedUntil !== wasPausedUntil) this.#drawState(selected, selected.call);
    const listed = calls.find(({ id }) => id === selected.id);
    const state = listed ? stateOf(listed) : `${Math.floor(Date.now() / UNLISTED_POLL_MS)}`;
    if (state === selected.state || !(listed || isPending)) return;
    selected.state = state;
    if (state !== stateOf(selected.call)) this.#load();
  }

  async #load(): Promise<void> {
    const selected = this.#selected;
    if (!selected) return;
    try {
      const inspected = await api.call(selected.link.id, selected.id);
      if (selected !== this.#selected) return;
      const { event: _event, tries: _tries, ...summary } = inspected.call;
      if (!selected.call) this.#draw(inspected);
      selected.call = inspected.call;
      this.#drawState(selected, inspected.call);
      this.#events.loaded(summary);
    } catch (error) {
      // The next poll tries again.
      selected.state = '';
      if (selected !== this.#selected || selected.call) return;
      const again = button('Try again', () => this.#load());
      this.#fill(create('div', { class: 'blank' }, create('p', {}, visible(messageOf(error))), again));
    }
  }

  #draw(inspected: InspectedCall): void {
    const { type, event } = inspected.call;
    const title = create('h2', {}, visible(`${type ? `${type} · ` : ''}${event.method} /${shorten(event.path, 200)}`));
    this.#fill(create('div', { class: 'heading' }, title, this.#actions), this.#timeline, ...drawEvent(inspected));
  }

  #drawState(selected: Selection, call: CallDetails): void {
    const onDone = (id: string) => {
      if (selected !== this.#selected) return;
      this.#pane.focus({ preventScroll: true });
      if (id === selected.id) this.#load();
      this.#events.acted(id);
    };
    const focused = this.#pane.contains(document.activeElement) ? document.activeElement : null;
    this.#actions.replaceChildren(...drawActions(selected.link, call, onDone));
    this.#actions.inert = false;
    this.#timeline.replaceChildren(...drawTimeline(selected.link, call, this.#pausedUntil));
    if (!focused || focused.isConnected) return;
    const same = [...this.#pane.querySelectorAll('button')].find((other) => other.textContent === focused.textContent);
    (same ?? this.#pane).focus({ preventScroll: true });
  }

  #fill(...content: Node[]): void {
    this.#pane.replaceChildren(...content);
    this.#pane.removeAttribute('aria-busy');
    this.#pane.scrollTop = 0;
  }
}
