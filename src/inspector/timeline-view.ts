import type { Cursor } from './cursor';
import { type TabView, h, searchBox } from './dom';
import { count, matcher, milliseconds } from './text';
import type { Moment, Timeline } from './timeline';
import { Tree } from './tree';
import { VirtualList, spans } from './virtual-list';

function summaryOf({ failure, cost }: Moment): string {
  if (failure !== undefined) return `${failure} — nothing changed`;
  if (cost === undefined) return 'No system ran';
  return `Accepted · ${count(cost.runs, 'run')} · ${milliseconds(cost.time)}`;
}

/** The transactions, beside the tree of causes of the chosen one. */
export class TimelineView implements TabView {
  readonly title = 'Timeline';
  readonly element: HTMLElement;
  readonly #search = searchBox('Search transactions', 'Search: #12, rejected…', () => this.draw());
  readonly #summary = h('p');
  readonly #tree = new Tree();
  readonly #list: VirtualList;
  #matches: readonly Moment[] = [];
  #drawn: Moment | undefined;

  constructor(
    private readonly timeline: Timeline,
    private readonly cursor: Cursor,
  ) {
    this.#list = new VirtualList({
      label: 'Transactions',
      row: (index) => this.#row(this.#matches[index]),
      choose: (index) => cursor.choose(this.#matches[index]),
    });
    this.element = h(
      'div',
      'split',
      h('div', 'pane', h('div', 'bar', this.#search), this.#list.element),
      h('div', 'pane wide', h('div', 'bar', this.#summary), ...this.#tree.elements),
    );
  }

  search(text: string): void {
    this.#search.value = text;
    this.#search.focus();
    this.draw();
  }

  draw(): void {
    const { moment } = this.cursor;
    const matches = matcher(this.#search.value);
    this.#matches = this.timeline.moments.filter(({ text }) => matches(text));
    this.#list.show(this.#matches.length, this.#matches.indexOf(moment), moment !== this.#drawn);
    this.#drawn = moment;
    this.#summary.className = moment.failure === undefined ? 'dim' : 'bad';
    this.#summary.textContent = summaryOf(moment);
    this.#tree.show(moment.tree);
  }

  #row({ number, title, failure }: Moment): HTMLElement {
    const row = h('div', {}, h('span', 'number', `${number}`), ' ', h('span', 'text', ...spans(title)));
    if (failure !== undefined) row.append(h('span', 'badge', failure.split(/\W/, 1)[0].toLowerCase()));
    return row;
  }
}
