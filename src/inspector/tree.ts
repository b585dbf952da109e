import { h } from './dom';
import type { OutlineLine } from './outline';
import { VirtualList, spans } from './virtual-list';

/** Past this depth the tree stops indenting, so that a long chain stays visible. */
const MAX_INDENT = 16;
/** A branch with this many children starts folded, so that its siblings are visible. */
const MANY_CHILDREN = 20;

/** A tree of causes whose branches fold. The chosen line is also shown in full below it. */
export class Tree {
  readonly #list = new VirtualList({
    label: 'Causes',
    role: 'tree',
    row: (index) => this.#row(this.#visible[index]),
    choose: (index, clicked) => this.#choose(this.#visible[index], clicked ? 'toggle' : undefined),
  });
  readonly #whole = h('p', 'whole');
  readonly elements: readonly HTMLElement[] = [this.#list.element, this.#whole];
  #json = '';
  #lines: readonly OutlineLine[] = [];
  /** These three hold places in `#lines`. */
  #visible: number[] = [];
  readonly #folded = new Set<number>();
  #chosen = -1;

  constructor() {
    this.#list.element.addEventListener('keydown', (event) => {
      const at = this.#chosen;
      if (at < 0 || !['ArrowLeft', 'ArrowRight', 'Enter', ' '].includes(event.key)) return;
      event.preventDefault();
      const open = this.#hasChildren(at) && !this.#folded.has(at);
      if (event.key === 'ArrowLeft' && !open) this.#choose(this.#parentOf(at));
      else if (event.key === 'ArrowRight' && open) this.#choose(at + 1);
      else this.#choose(at, 'toggle');
    });
  }

  show(json: string): void {
    if (json !== this.#json) {
      this.#json = json;
      this.#lines = JSON.parse(json) as OutlineLine[];
      this.#foldLongLists();
      this.#chosen = -1;
      this.#list.element.scrollTop = 0;
    }
    this.#draw(false);
  }

  #foldLongLists(): void {
    const path: { at: number; children: number }[] = [];
    this.#folded.clear();
    this.#lines.forEach(({ depth }, at) => {
      path[depth] = { at, children: 0 };
      if (depth > 1 && ++path[depth - 1].children === MANY_CHILDREN) this.#folded.add(path[depth - 1].at);
    });
  }

  #choose(at: number, action?: 'toggle'): void {
    this.#chosen = at;
    if (action && this.#hasChildren(at) && !this.#folded.delete(at)) this.#folded.add(at);
    this.#draw(true);
  }

  #hasChildren(at: number): boolean {
    return this.#lines[at + 1]?.depth > this.#lines[at].depth;
  }

  #parentOf(at: number): number {
    const { depth } = this.#lines[at];
    let parent = at;
    while (depth > 0 && this.#lines[parent].depth >= depth) parent--;
    return parent;
  }

  #draw(reveal: boolean): void {
    let hiddenBelow = Infinity;
    this.#visible = [];
    this.#lines.forEach(({ depth }, at) => {
      if (depth > hiddenBelow) return;
      hiddenBelow = this.#folded.has(at) ? depth : Infinity;
      this.#visible.push(at);
    });
    this.#whole.replaceChildren(...spans(this.#lines[this.#chosen]?.spans ?? []));
    this.#list.show(this.#visible.length, this.#visible.indexOf(this.#chosen), reveal);
  }

  #row(at: number): HTMLElement {
    const line = this.#lines[at];
    const guides = h('span', 'guides');
    guides.style.setProperty('--depth', `${Math.min(line.depth, MAX_INDENT)}`);
    const row = h(
      'div',
      { 'aria-level': `${line.depth + 1}` },
      guides,
      h('span', 'text', ...spans(line.spans)),
    );
    if (this.#hasChildren(at)) row.setAttribute('aria-expanded', `${!this.#folded.has(at)}`);
    return row;
  }
}
