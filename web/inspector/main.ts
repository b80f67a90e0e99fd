import { messageOf } from '../../lambdas/shared/base/errors.ts';
import { copyOnClick } from '../ui/clipboard.ts';
import { byId } from '../ui/dom.ts';
import { readAddress, replaceAddress, selected } from './address.ts';
import { api, signIn, Unauthorized } from './api.ts';
import { failuresChanged, refreshCalls } from './call-list.ts';
import { countAllFailures, countFailures, go, isListed, showLinks } from './link-list.ts';
import { showOutage, toast, toastFailure } from './notices.ts';
import { updateCountdowns } from './text.ts';

/** The least time between polls. For a deployed service, the command delays each further. */
const CALLS_POLL_MS = 1000;
const LINKS_POLL_MS = 15_000;

async function makeBin({ detail: clicks }: MouseEvent): Promise<void> {
  if (clicks > 1) return;
  const { id } = await api.makeBin();
  showLinks(await api.links(), { link: id });
  byId('copy-url').focus();
}

async function pollCalls(): Promise<void> {
  if (selected.link) await refreshCalls(true);
  else showLinks(await api.links(true));
  showOutage();
  // The selected link's count follows its rows at once. Other links' counts wait for their turn.
  if (selected.link && failuresChanged()) await countFailures(selected.link.id);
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
  await countAllFailures();
}

async function start(): Promise<void> {
  const { token, ...address } = readAddress();
  replaceAddress(address);
  await signIn(token);
  repeat(CALLS_POLL_MS, pollCalls);
  await load().catch((error) => showOutage(messageOf(error)));
  repeat(LINKS_POLL_MS, async () => {
    showLinks(await api.links(true));
    await countAllFailures();
  });
}

for (const id of ['first-bin', 'new-bin']) {
  byId(id).addEventListener('click', (event) => makeBin(event).catch(toastFailure));
}
copyOnClick(byId('copy-url'), () => selected.link?.url ?? '');
addEventListener('hashchange', ({ newURL }) => {
  // A poll may have rewritten the address since it changed.
  history.replaceState(null, '', newURL);
  // A newly printed address differs from this page's only in its fragment, so the browser loads nothing.
  if (readAddress().token) return location.reload();
  const { link } = readAddress();
  // A link that is not in the list may have been made since the last poll.
  if (link && !isListed(link)) return location.reload();
  go(readAddress());
  byId('call').focus();
});
setInterval(updateCountdowns, 1000);
start();
