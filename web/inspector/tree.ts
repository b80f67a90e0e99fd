// A tree as in the ARIA practices: one stop for Tab, and arrow keys inside. Rows are made only when they are shown.
import type { Path } from '../../lambdas/shared/event/path.ts';
import { create, formatCount } from '../ui/dom.ts';

export interface TreeNode {
  readonly root: Path['root'];
  /** The steps from the root. A number is an index. */
  readonly keys: readonly (string | number)[];
  readonly label: readonly Node[];
  /** What its path must evaluate to. A file has none. */
  readonly value: string | undefined;
  readonly members?: Members | undefined;
}

export interface Members {
  readonly count: number;
  /** Names and values that do not nest, which are drawn in two columns. */
  readonly arePairs?: boolean;
  readonly iterate: () => Iterator<TreeNode>;
}

const ROWS_AT_ONCE = 100;
const ROWS_OPEN_AT_FIRST = 120;
const DEPTH_OPEN_AT_FIRST = 5;
const ITEM = '[role=treeitem]';

export class Tree {
  readonly element: HTMLElement;
  readonly #nodes = new WeakMap<Element, TreeNode>();
  readonly #actions = new WeakMap<Element, () => void>();
  readonly #select: (node: TreeNode) => void;

  constructor(name: string, members: Members, select: (node: TreeNode) => void) {
    this.#select = select;
    this.element = create('ul', { role: 'tree', 'aria-label': name, class: members.arePairs ? 'pairs' : undefined });
    this.#fill(this.element, members.iterate(), members.count);
    this.#openWhatFits();
    this.element.firstElementChild?.setAttribute('tabindex', '0');
    this.element.addEventListener('click', (event) => this.#onClick(event));
    this.element.addEventListener('keydown', (event) => this.#onKey(event));
  }

  #fill(list: Element, nodes: Iterator<TreeNode>, count: number): void {
    for (let made = 0; made < Math.min(count, ROWS_AT_ONCE); made++) list.append(this.#row(nodes.next().value));
    if (count <= ROWS_AT_ONCE) return;
    const left = count - ROWS_AT_ONCE;
    const line = create('div', { class: 'line more' }, `Show more of the other ${formatCount(left)}`);
    const more = list.appendChild(create('li', { role: 'treeitem', tabindex: '-1' }, line));
    this.#actions.set(more, () => {
      this.#fill(list, nodes, left);
      this.#focus(more.nextElementSibling);
      more.remove();
    });
  }

  #row(node: TreeNode): HTMLElement {
    const toggle = node.members ? [create('span', { class: 'toggle' })] : [];
    const line = create('div', { class: 'line' }, ...toggle, ...node.label);
    const row = create('li', { role: 'treeitem', tabindex: '-1', 'aria-expanded': node.members && 'false' }, line);
    this.#nodes.set(row, node);
    this.#actions.set(row, () => this.#select(node));
    return row;
  }

  #setOpen(row: Element, isOpen: boolean): void {
    const members = this.#nodes.get(row)?.members;
    if (!members) return;
    row.setAttribute('aria-expanded', String(isOpen));
    row.children[1]?.remove();
    if (isOpen) this.#fill(row.appendChild(create('ul', { role: 'group' })), members.iterate(), members.count);
  }

  /** Level by level, so that a small event is seen whole and a large one in outline. */
  #openWhatFits(): void {
    let level = [...this.element.children];
    let room = ROWS_OPEN_AT_FIRST - level.length;
    for (let depth = 1; depth < DEPTH_OPEN_AT_FIRST; depth++) {
      level = level.flatMap((row) => {
        const count = this.#nodes.get(row)?.members?.count ?? Infinity;
        if (count > room) return [];
        room -= count;
        this.#setOpen(row, true);
        return [...(row.children[1]?.children ?? [])];
      });
    }
  }

  #focus(row: Element | null | undefined): void {
    if (!(row instanceof HTMLElement)) return;
    this.element.querySelector('[tabindex="0"]')?.setAttribute('tabindex', '-1');
    row.tabIndex = 0;
    row.focus({ preventScroll: true });
    row.firstElementChild?.scrollIntoView({ block: 'nearest' });
  }

  #onClick({ target }: MouseEvent): void {
    const row = target instanceof Element && target.closest('.line')?.parentElement;
    if (!row) return;
    const isSelecting = getSelection()?.isCollapsed === false && row.contains(getSelection()?.anchorNode ?? null);
    this.#focus(row);
    if (target.matches('.toggle')) this.#setOpen(row, row.getAttribute('aria-expanded') === 'false');
    else if (!isSelecting) this.#actions.get(row)?.();
  }

  #onKey(event: KeyboardEvent): void {
    const rows = [...this.element.querySelectorAll(ITEM)];
    const at = rows.indexOf(event.target as Element);
    const row = rows[at];
    if (!row || event.altKey || event.ctrlKey || event.metaKey) return;
    const expanded = row.getAttribute('aria-expanded');
    const moves: Record<string, (() => void) | undefined> = {
      ArrowDown: () => this.#focus(rows[at + 1]),
      ArrowUp: () => this.#focus(rows[at - 1]),
      Home: () => this.#focus(rows[0]),
      End: () => this.#focus(rows.at(-1)),
      ArrowRight: () => (expanded === 'true' ? this.#focus(rows[at + 1]) : this.#setOpen(row, true)),
      ArrowLeft: () =>
        expanded === 'true' ? this.#setOpen(row, false) : this.#focus(row.parentElement?.closest(ITEM)),
      Enter: this.#actions.get(row),
      ' ': this.#actions.get(row),
    };
    if (!moves[event.key]) return;
    event.preventDefault();
    moves[event.key]?.();
  }
}
