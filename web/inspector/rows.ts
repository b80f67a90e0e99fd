// A list of buttons that is one stop for Tab. A row stays the same element while it is listed, and so keeps the focus.
import { create } from '../ui/dom.ts';

/** `byArrow` is true when an arrow key moved the selection, which may move on at once. */
type Select<Item> = (item: Item, byArrow: boolean) => void;

interface Row<Item> {
  readonly element: HTMLElement;
  readonly button: HTMLButtonElement;
  item: Item;
  drawn: string;
}

export class Rows<Item extends { readonly id: string }> {
  readonly #list: HTMLElement;
  readonly #draw: (item: Item) => Node[];
  readonly #select: Select<Item>;
  #rows = new Map<string, Row<Item>>();

  constructor(list: HTMLElement, draw: (item: Item) => Node[], select: Select<Item>) {
    this.#list = list;
    this.#draw = draw;
    this.#select = select;
    list.addEventListener('keydown', (event) => this.#onKey(event));
  }

  show(items: readonly Item[], selectedId: string | undefined): void {
    const earlier = this.#rows;
    const hadFocus = this.#list.contains(document.activeElement);
    this.#rows = new Map(items.map((item) => [item.id, earlier.get(item.id) ?? this.#create(item)]));
    for (const [id, { element }] of earlier) if (!this.#rows.has(id)) element.remove();
    const tabStop = this.#rows.get(selectedId ?? '') ?? this.#rows.get(items[0]?.id ?? '');
    let next = this.#list.firstElementChild;
    for (const item of items) {
      const row = this.#rows.get(item.id);
      if (!row) continue;
      if (row.element === next) next = next.nextElementSibling;
      else this.#list.insertBefore(row.element, next);
      row.button.setAttribute('aria-current', String(item.id === selectedId));
      row.button.tabIndex = row === tabStop ? 0 : -1;
      row.item = item;
      const state = JSON.stringify(item);
      if (row.drawn !== state) row.button.replaceChildren(...this.#draw(item));
      row.drawn = state;
    }
    if (hadFocus && !this.#list.contains(document.activeElement)) tabStop?.button.focus({ preventScroll: true });
  }

  #create(item: Item): Row<Item> {
    const button = create('button', { type: 'button' });
    const row = { element: create('li', {}, button), button, item, drawn: '' };
    button.addEventListener('click', () => this.#select(row.item, false));
    return row;
  }

  #onKey(event: KeyboardEvent): void {
    const rows = [...this.#rows.values()];
    const at = rows.findIndex(({ button }) => button === event.target);
    const row = { ArrowDown: rows[at + 1], ArrowUp: rows[at - 1], Home: rows[0], End: rows.at(-1) }[event.key];
    if (!row) return;
    event.preventDefault();
    row.button.focus();
    this.#select(row.item, true);
  }
}
