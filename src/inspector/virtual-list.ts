import { h, linkAt, update } from './dom';

export const ROW_HEIGHT = 24;
/** Browsers cap an element's height, so a longer list scrolls by more than a pixel for each pixel. */
const MAX_HEIGHT = 8_000_000;
/** Is used as the height of a list that has no layout yet. */
const ASSUMED_HEIGHT = 20 * ROW_HEIGHT;

interface ListOptions {
  readonly label: string;
  readonly role?: 'tree';
  readonly row: (index: number) => HTMLElement;
  /** The user chose a row, with the keyboard or by clicking on an element. The owner calls `show` in answer. */
  readonly choose: (index: number, clicked?: Element) => void;
}

/** A list that has elements only for the visible rows, and works from the keyboard. */
export class VirtualList {
  readonly element: HTMLElement;
  readonly #rows = h('div', { class: 'rows', role: 'none' });
  readonly #options: ListOptions;
  #count = 0;
  #chosen = -1;

  constructor(options: ListOptions) {
    const { label, role = 'listbox', choose } = (this.#options = options);
    this.element = h('div', { class: 'list', role, tabindex: '0', 'aria-label': label }, this.#rows);
    this.element.addEventListener('scroll', () => this.#draw());
    this.element.addEventListener('keydown', (event) => this.#press(event));
    // Not `click`: in a running game the row may be redrawn before the button comes up.
    this.element.addEventListener('mousedown', (event) => {
      const target = event.target as Element;
      const index = target.closest<HTMLElement>('[data-index]')?.dataset.index;
      if (index === undefined || event.button !== 0 || linkAt(event) !== undefined) return;
      this.element.focus();
      choose(Number(index), target);
    });
  }

  /** Draws the list anew. It scrolls to the row `revealed`. For both, -1 is no row. */
  show(count: number, chosen: number, revealed: number = -1): void {
    this.#count = count;
    this.#chosen = chosen;
    this.#rows.style.height = `${Math.min(count * ROW_HEIGHT, MAX_HEIGHT)}px`;
    if (revealed >= 0) {
      const offset = this.element.scrollTop * this.#scale;
      const top = revealed * ROW_HEIGHT;
      const wanted = Math.min(top, Math.max(offset, top + ROW_HEIGHT - this.#height));
      this.element.scrollTop = wanted / this.#scale;
    }
    this.#draw();
  }

  /** Whether the last row can be seen. */
  get isAtEnd(): boolean {
    return this.element.scrollTop * this.#scale + this.#height > (this.#count - 1) * ROW_HEIGHT;
  }

  get #height(): number {
    return this.element.clientHeight || ASSUMED_HEIGHT;
  }

  get #scale(): number {
    const full = this.#count * ROW_HEIGHT;
    return full > MAX_HEIGHT ? (full - this.#height) / (MAX_HEIGHT - this.#height) : 1;
  }

  #draw(): void {
    const { scrollTop } = this.element;
    const offset = scrollTop * this.#scale;
    const end = Math.min(this.#count, Math.ceil((offset + this.#height) / ROW_HEIGHT) + 2);
    const first = Math.max(0, Math.min(Math.floor(offset / ROW_HEIGHT) - 2, end - 1));
    const rows: HTMLElement[] = [];
    for (let index = first; index < end; index++) {
      const row = this.#options.row(index);
      row.id = `${this.#options.label.replaceAll(' ', '-')}-${index}`;
      row.dataset.index = `${index}`;
      row.classList.add('row');
      row.setAttribute('aria-selected', `${index === this.#chosen}`);
      row.setAttribute('role', this.#options.role ? 'treeitem' : 'option');
      if (!this.#options.role) {
        row.setAttribute('aria-posinset', `${index + 1}`);
        row.setAttribute('aria-setsize', `${this.#count}`);
      }
      row.style.top = `${scrollTop + index * ROW_HEIGHT - offset}px`;
      rows.push(row);
    }
    update(this.#rows, rows);
    this.element.setAttribute('aria-activedescendant', rows[this.#chosen - first]?.id ?? '');
  }

  #press(event: KeyboardEvent): void {
    const page = Math.floor(this.#height / ROW_HEIGHT);
    const all = this.#count;
    const move = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page, Home: -all, End: all }[
      event.key
    ];
    if (move === undefined || all === 0) return;
    event.preventDefault();
    const above = Math.ceil((this.element.scrollTop * this.#scale) / ROW_HEIGHT) - 1;
    this.#options.choose(Math.max(0, Math.min(all - 1, (this.#chosen < 0 ? above : this.#chosen) + move)));
  }
}
