import { messageOf } from '../../lambdas/shared/base/errors.ts';
import type { CallPage } from '../../lambdas/storage/api.ts';
import type { LinkListing, LinkView } from '../../lib/link-views.ts';
import { copyOnClick } from '../ui/clipboard.ts';
import { byId } from '../ui/dom.ts';
import { type PageAddress, readAddress, replaceAddress } from './address.ts';
import { api, signIn, Unauthorized } from './api.ts';
import { CallList } from './call-list.ts';
import { CallView } from './call-view.ts';
import { LinkList, linkTitle } from './link-list.ts';
import { showOutage, toast, toastFailure } from './notices.ts';
import { updateCountdowns } from './text.ts';

/** The least time between polls. For a deployed service, the command delays each further. */
const CALLS_POLL_MS = 1000;
const LINKS_POLL_MS = 15_000;

let links: readonly LinkView[] = [];
let selected: LinkView | undefined;
let listedFailures = '';
let isRecountDue = false;

const linkList = new LinkList(({ id }) => id === selected?.id || go({ link: id, outcome: callList.outcome }));

const callList = new CallList({
  select({ id }, byArrow) {
    selectCall(id, byArrow);
    // On a narrow screen the call stands below the lists.
    if (!byArrow && byId('call').offsetTop > byId('history').offsetTop) byId('call').scrollIntoView();
  },
  refreshed(loaded) {
    const [newest] = loaded.calls;
    if (callView.selectedId === undefined) {
      if (newest) selectCall(newest.id);
      else if (selected) callView.showNone(selected, callList.outcome);
    }
    callView.follow(loaded);
    saveAddress();
    noteFailures(loaded);
  },
});

const callView = new CallView({
  loaded: (call) => callList.update(call),
  acted(id) {
    if (id !== callView.selectedId) selectCall(id);
    isRecountDue = true;
    callList.refresh().catch(toastFailure);
  },
});

/** The selected link's count follows its rows at once. Other links' counts wait for their turn. */
function noteFailures({ calls }: CallPage): void {
  const failures = calls
    .flatMap(({ id, outcome, replayedBy }) => (outcome === 'failed' && !replayedBy ? id : []))
    .join();
  isRecountDue ||= failures !== listedFailures;
  listedFailures = failures;
}

const saveAddress = () => replaceAddress({ link: selected?.id, call: callView.selectedId, outcome: callList.outcome });

function selectCall(id: string, byArrow = false): void {
  if (selected) callView.show(selected, id, byArrow);
  callList.markSelected(id);
  // Browsers limit how often the address may change, so after an arrow key the next poll saves it.
  if (!byArrow) saveAddress();
}

function selectLink(id: string | undefined): void {
  const earlier = selected;
  selected = links.find((link) => link.id === id) ?? links.find(({ keepsCalls }) => keepsCalls) ?? links[0];
  byId('welcome').hidden = selected !== undefined;
  byId('panes').hidden = selected === undefined;
  linkList.show(links, selected?.id);
  // Drawing the same again would undo a selection of its text.
  if (!selected || JSON.stringify(selected) === JSON.stringify(earlier)) return;
  byId('link-name').textContent = linkTitle(selected);
  byId('link-url').textContent = selected.url;
  document.title = `${linkTitle(selected)} · urlwire inspector`;
}

/** Shows what an address names, or the first link if that one is gone. */
function go({ link, call, outcome }: PageAddress): void {
  selectLink(link);
  if (link && link !== selected?.id) toast(`This service has no link ${link}. It may have been deleted.`);
  callView.clear();
  callList.open(selected, outcome);
  if (call && selected?.id === link) selectCall(call);
  else saveAddress();
}

function showLinks(listing: LinkListing, address = readAddress()): void {
  links = listing.links;
  byId('service').textContent = listing.service;
  if (address.link === selected?.id && links.some(({ id }) => id === address.link)) selectLink(address.link);
  else go(address);
}

async function makeBin({ detail: clicks }: MouseEvent): Promise<void> {
  if (clicks > 1) return;
  const { id } = await api.makeBin();
  showLinks(await api.links(), { link: id });
  byId('copy-url').focus();
}

async function pollCalls(): Promise<void> {
  if (selected) await callList.refresh(true);
  else showLinks(await api.links(true));
  showOutage();
  if (!selected || !isRecountDue) return;
  isRecountDue = false;
  await linkList.countFailures(selected.id);
}

async function countFailures(): Promise<void> {
  for (const { id, keepsCalls } of links) if (keepsCalls && !document.hidden) await linkList.countFailures(id);
}

/** Runs `work` at intervals while the page is visible. */
async function repeat(intervalMs: number, work: () => Promise<void>): Promise<void> {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, intervalMs));
    if (document.hidden) continue;
    try {
      await work();
    } catch (error) {
      showOutage(messageOf(error));
      if (error instanceof Unauthorized) return;
    }
  }
}

async function load(): Promise<void> {
  const listing = await api.links();
  showLinks(listing);
  showOutage();
  if (listing.damaged.length > 0) toast(`These links are damaged, and left out: ${listing.damaged.join(', ')}`);
  await countFailures();
}

async function start(): Promise<void> {
  const { token, ...address } = readAddress();
  replaceAddress(address);
  await signIn(token);
  repeat(CALLS_POLL_MS, pollCalls);
  await load().catch((error) => showOutage(messageOf(error)));
  repeat(LINKS_POLL_MS, async () => {
    showLinks(await api.links(true));
    await countFailures();
  });
}

for (const id of ['first-bin', 'new-bin']) {
  byId(id).addEventListener('click', (event) => makeBin(event).catch(toastFailure));
}
copyOnClick(byId('copy-url'), () => selected?.url ?? '');
addEventListener('hashchange', ({ newURL }) => {
  // A poll may have rewritten the address since it changed.
  history.replaceState(null, '', newURL);
  // A newly printed address differs from this page's only in its fragment, so the browser loads nothing.
  if (readAddress().token) return location.reload();
  const { link } = readAddress();
  // A link that is not in the list may have been made since the last poll.
  if (link && !links.some(({ id }) => id === link)) return location.reload();
  go(readAddress());
  byId('call').focus();
});
setInterval(updateCountdowns, 1000);
start();
