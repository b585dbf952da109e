import { getOrCreate } from '../common/get-or-create';
import { type Follow, h, linkAt, spans, update } from './dom';
import type { TreeNode } from './nodes';
import type { Span } from './text';
import { VirtualList } from './virtual-list';

/** Past this depth the tree stops indenting, so that a long chain stays visible. */
const MAX_INDENT = 16;

interface Row {
  readonly node: TreeNode;
  readonly parent: Row | undefined;
  readonly depth: number;
  readonly state: NodeState;
  readonly open: boolean;
}

/** What the user has done at one place in the tree. It outlasts the nodes, which are made anew as the world changes. */
interface NodeState {
  open?: boolean;
  below?: Map<TreeNode['key'], NodeState>;
}

/** Lines that open into more lines. The chosen one is also shown in full below, where its links are buttons. */
export class Tree {
  readonly elements: readonly HTMLElement[];
  readonly #list: VirtualList;
  readonly #whole = h('p', 'whole');
  readonly #children = new WeakMap<TreeNode, readonly TreeNode[]>();
  #roots: readonly TreeNode[] = [];
  #subject: unknown;
  #rows: Row[] = [];
  #top: NodeState = {};
  #chosen: NodeState | undefined;

  constructor(
    label: string,
    private readonly follow: Follow,
    private readonly onChoose?: () => void,
  ) {
    this.#list = new VirtualList({
      label,
      role: 'tree',
      row: (index) => this.#row(this.#rows[index]),
      choose: (index, clicked) => this.#pick(this.#rows[index], clicked),
    });
    this.elements = [this.#list.element, this.#whole];
    this.#list.element.addEventListener('keydown', (event) => this.#press(event));
    // Not `click`: in a running game the row may be redrawn before the button comes up.
    this.#list.element.addEventListener('mousedown', (event) => this.#followAt(event));
    this.#whole.addEventListener('click', (event) => this.#followAt(event));
  }

  get chosen(): TreeNode | undefined {
    return this.#chosenRow?.node;
  }

  /** With a new `subject`, it forgets what was open, and goes to the top or to what a search found. */
  show(roots: readonly TreeNode[], subject?: unknown): void {
    const isNew = subject !== this.#subject;
    [this.#roots, this.#subject] = [roots, subject];
    if (isNew) [this.#top, this.#list.element.scrollTop] = [{}, 0];
    this.#flatten();
    this.#draw(isNew ? this.#rows.find(({ node }) => node.found) : undefined);
  }

  get #chosenRow(): Row | undefined {
    return this.#chosen && this.#rows.find(({ state }) => state === this.#chosen);
  }

  #followAt(event: MouseEvent): void {
    const link = linkAt(event);
    if (link === undefined || event.button !== 0) return;
    event.preventDefault();
    this.follow(link);
  }

  /** The first click on an open line only chooses it, unless it is on the arrow. */
  #pick(row: Row, clicked: Element | undefined): void {
    const toggles = clicked && (!row.open || row.state === this.#chosen || clicked.matches('.guides'));
    this.#choose(row, toggles ? !row.open : row.open);
  }

  #press(event: KeyboardEvent): void {
    const row = this.#chosenRow;
    const { key } = event;
    if (!row || !['ArrowLeft', 'ArrowRight', 'Enter', ' '].includes(key)) return;
    event.preventDefault();
    const link = this.#spansOf(row).find((span) => span[2] !== undefined)?.[2];
    if (key === 'Enter' && !row.node.children && link !== undefined) this.follow(link);
    else if (key === 'ArrowLeft' && !row.open) this.#choose(row.parent ?? row);
    else if (key === 'ArrowRight' && row.open) this.#choose(this.#rows[this.#rows.indexOf(row) + 1] ?? row);
    else this.#choose(row, !row.open);
  }

  #choose(row: Row, open: boolean = row.open): void {
    this.#chosen = row.state;
    if (open !== row.open) row.state.open = open;
    this.#flatten();
    this.onChoose?.();
    this.#draw(this.#chosenRow);
  }

  /** Lists the visible rows. It also drops the state of nodes that have gone. */
  #flatten(): void {
    const pending: Row[] = [];
    const add = (nodes: readonly TreeNode[], above: NodeState, parent?: Row): void => {
      const old = above.below;
      const below = (above.below = new Map());
      for (let at = nodes.length - 1; at >= 0; at--) {
        const node = nodes[at];
        const state = (below.has(node.key) ? undefined : old?.get(node.key)) ?? {};
        below.set(node.key, state);
        const open = node.children !== undefined && (state.open ?? node.open ?? false);
        pending.push({ node, parent, depth: parent ? parent.depth + 1 : 0, state, open });
      }
    };
    this.#rows = [];
    add(this.#roots, this.#top);
    for (let row = pending.pop(); row; row = pending.pop()) {
      this.#rows.push(row);
      if (row.open) add(getOrCreate(this.#children, row.node, row.node.children!), row.state, row);
    }
  }

  #spansOf({ node, state }: Row): readonly Span[] {
    return state === this.#chosen && node.extra ? [...node.spans, ...node.extra] : node.spans;
  }

  #draw(revealed: Row | undefined): void {
    const row = this.#chosenRow;
    update(this.#whole, spans(row ? this.#spansOf(row) : [], 'button'));
    this.#list.show(this.#rows.length, this.#rows.indexOf(row!), this.#rows.indexOf(revealed!));
  }

  #row(row: Row): HTMLElement {
    const guides = h('span', 'guides');
    guides.style.setProperty('--depth', `${Math.min(row.depth, MAX_INDENT)}`);
    const all = this.#spansOf(row);
    const amount = all.filter(([tone]) => tone === 'amount');
    const text = h(
      'span',
      'text',
      ...spans(
        all.filter(([tone]) => tone !== 'amount'),
        'a',
      ),
    );
    const element = h('p', { 'aria-level': `${row.depth + 1}` }, guides, text, ...spans(amount));
    if (row.node.children) element.setAttribute('aria-expanded', `${row.open}`);
    if (row.node.found) element.classList.add('found');
    return element;
  }
}
