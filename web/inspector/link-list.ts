// The links, each with the number of its recent failures that no replay has made good.
import { type LinkListing, type LinkView, MAX_COUNTED_FAILURES } from '../../lib/link-views.ts';
import { byId, create } from '../ui/dom.ts';
import { type PageAddress, readAddress, saveAddress, selected } from './address.ts';
import { api } from './api.ts';
import { openCalls, selectCall } from './call-list.ts';
import { clearCall } from './call-view.ts';
import { toast } from './notices.ts';
import { Rows } from './rows.ts';
import { visible } from './text.ts';

const rows = new Rows(byId('links'), drawRow, ({ id }) => {
  if (id !== selected.link?.id) go({ link: id, outcome: selected.outcome });
});
const failuresByLink = new Map<string, number>();

let links: readonly LinkView[] = [];

export const isListed = (id: string | undefined): boolean => links.some((link) => link.id === id);

const linkTitle = ({ name, id }: LinkView): string => name ?? id;

function drawRow(link: LinkView & { readonly failures: number }): Node[] {
  const { failures, route, keepsCalls, hasExpired } = link;
  const count = failures > MAX_COUNTED_FAILURES ? `${MAX_COUNTED_FAILURES}+` : failures;
  const facts = [route, hasExpired && 'expired', !keepsCalls && 'keeps no calls'].filter(Boolean);
  const title = 'in the last 24 hours, and not replayed';
  return [
    create('strong', {}, visible(linkTitle(link))),
    ...(failures > 0 ? [create('span', { class: 'badge bad', title }, `${count} failed`)] : []),
    visible(facts.join(' · '), 'hint'),
  ];
}

function drawList(): void {
  const counted = links.map((link) => ({ ...link, failures: failuresByLink.get(link.id) ?? 0 }));
  rows.show(counted, selected.link?.id);
}

export async function countFailures(linkId: string): Promise<void> {
  failuresByLink.set(linkId, await api.failures(linkId));
  drawList();
}

export async function countAllFailures(): Promise<void> {
  for (const { id, keepsCalls } of links) if (keepsCalls && !document.hidden) await countFailures(id);
}

function selectLink(id: string | undefined): void {
  const earlier = selected.link;
  const link = links.find((one) => one.id === id) ?? links.find(({ keepsCalls }) => keepsCalls) ?? links[0];
  selected.link = link;
  byId('welcome').hidden = link !== undefined;
  byId('panes').hidden = link === undefined;
  drawList();
  // Drawing the same again would undo a selection of its text.
  if (!link || JSON.stringify(link) === JSON.stringify(earlier)) return;
  byId('link-name').textContent = linkTitle(link);
  byId('link-url').textContent = link.url;
  document.title = `${linkTitle(link)} · urlwire inspector`;
}

/** Shows what an address names, or the first link if that one is gone. */
export function go({ link, call, outcome }: PageAddress): void {
  selectLink(link);
  if (link && !isListed(link)) toast(`This service has no link ${link}. It may have been deleted.`);
  selected.callId = undefined;
  clearCall();
  openCalls(outcome);
  if (call && isListed(link)) selectCall(call);
  else saveAddress();
}

export function showLinks(listing: LinkListing, address = readAddress()): void {
  links = listing.links;
  byId('service').textContent = listing.service;
  if (address.link === selected.link?.id && isListed(address.link)) selectLink(address.link);
  else go(address);
}
