import { type LinkView, MAX_COUNTED_FAILURES } from '../../lib/link-views.ts';
import { byId, create } from '../ui/dom.ts';
import { api } from './api.ts';
import { Rows } from './rows.ts';
import { visible } from './text.ts';

type CountedLink = LinkView & { readonly failures: number };

export const linkTitle = ({ name, id }: LinkView): string => name ?? id;

function draw(link: CountedLink): Node[] {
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

/** The links, each with the number of its recent failures that no replay has made good. */
export class LinkList {
  readonly #rows: Rows<CountedLink>;
  readonly #failures = new Map<string, number>();
  #links: readonly LinkView[] = [];
  #selectedId: string | undefined;

  constructor(select: (link: LinkView) => void) {
    this.#rows = new Rows<CountedLink>(byId('links'), { draw, select });
  }

  show(links: readonly LinkView[], selectedId: string | undefined): void {
    this.#links = links;
    this.#selectedId = selectedId;
    const counted = links.map((link) => ({ ...link, failures: this.#failures.get(link.id) ?? 0 }));
    this.#rows.show(counted, selectedId);
  }

  async countFailures(linkId: string): Promise<void> {
    this.#failures.set(linkId, await api.failures(linkId));
    this.show(this.#links, this.#selectedId);
  }
}
