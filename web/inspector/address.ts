// What is selected stands in the address's fragment, so that it survives a reload and a call can link to another.
import type { LinkView } from '../../lib/link-views.ts';

interface Selection {
  link?: LinkView;
  callId?: string;
  /** Empty for every outcome. */
  outcome: string;
}

export const selected: Selection = { outcome: '' };

export interface PageAddress {
  readonly link?: string | undefined;
  readonly call?: string | undefined;
  readonly outcome?: string | undefined;
  /** The one-time token, in the address that the command prints. */
  readonly token?: string | undefined;
}

export const readAddress = (): PageAddress => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

export const fragmentOf = (address: PageAddress): string =>
  `#${new URLSearchParams(Object.entries(address).filter(([, value]) => value))}`;

export function replaceAddress(address: PageAddress): void {
  if (fragmentOf(address) !== location.hash) history.replaceState(null, '', fragmentOf(address));
}

export const saveAddress = (): void =>
  replaceAddress({ link: selected.link?.id, call: selected.callId, outcome: selected.outcome });
