import { getOrCreate } from '../common/get-or-create';
import { Name, type World } from '../index';
import type { Cursor } from './cursor';
import { type Follow, type TabView, button, h, searchBox, spans } from './dom';
import type { Details, Moment } from './moment';
import { type Term, parseTerms, wantedWords } from './terms';
import { count, milliseconds } from './text';
import type { Timeline } from './timeline';
import { type LineNode, causeNodes, netChangeNodes } from './transaction-nodes';
import { Tree } from './tree';
import { type Scope, valueNode } from './value-nodes';
import { VirtualList } from './virtual-list';

const MODES = ['Causes', 'Net changes'] as const;
type Mode = (typeof MODES)[number];

function summaryOf({ failure, cost }: Moment): string {
  if (failure !== undefined) return `${failure} — nothing changed`;
  if (cost === undefined) return 'No system ran';
  return `Accepted · ${count(cost.runs, 'run')} · ${milliseconds(cost.time)}`;
}

/** The transactions, beside the causes or the net changes of the chosen one. */
export class TimelineView implements TabView {
  readonly title = 'Timeline';
  readonly element: HTMLElement;
  readonly #search = searchBox('Search transactions', 'Search: #12 rejected !tick', () =>
    this.#searchAgain(),
  );
  readonly #summary = h('p');
  readonly #modes = MODES.map((mode) => button(mode, () => this.#setMode(mode)));
  readonly #list: VirtualList;
  readonly #tree: Tree;
  readonly #values: Tree;
  readonly #valuesPane: HTMLElement;
  #mode: Mode = 'Causes';
  #terms: readonly Term[] = [];
  #verdicts = new WeakMap<Moment, boolean>();
  #matches: readonly Moment[] = [];
  /** It holds the details, so that they last for as long as the user looks at them. */
  #drawn: { moment: Moment; details: Details | undefined; live: boolean } | undefined;
  #nodes: readonly LineNode[] | undefined;

  constructor(
    private readonly world: World,
    private readonly timeline: Timeline,
    private readonly cursor: Cursor,
    follow: Follow,
  ) {
    this.#list = new VirtualList({
      label: 'Transactions',
      row: (index) => this.#row(this.#matches[index]),
      // A click holds even the newest moment, since in a ticking world it is soon an old one.
      choose: (index, clicked) =>
        clicked ? cursor.choose(this.#matches[index]) : cursor.seek(this.#matches[index].number),
    });
    this.#tree = new Tree('Causes', follow, () => this.#drawValues());
    this.#values = new Tree('Values', follow);
    this.#valuesPane = h('div', 'pane values', ...this.#values.elements);
    const bar = h('div', 'bar top', this.#summary, h('div', 'modes', ...this.#modes));
    this.element = h(
      'div',
      'split',
      h('div', 'pane', h('div', 'bar', this.#search), this.#list.element),
      h('div', 'pane wide', ...this.#tree.elements, this.#valuesPane, bar),
    );
  }

  search(text: string): void {
    this.#search.value = text;
    this.#search.focus();
    this.#searchAgain();
  }

  draw(): void {
    const { moment, live } = this.cursor;
    const isNew = moment !== this.#drawn?.moment;
    // New transactions must not pull the list away from a user who has scrolled up.
    const reveal = live && this.#drawn?.live ? isNew && this.#list.isAtEnd : isNew || live;
    this.#drawn = { moment, live, details: isNew ? moment.details : this.#drawn!.details };
    const passes = (one: Moment): boolean => this.#terms.every((term) => one.matches(term) !== term.negated);
    this.#matches = this.timeline.moments.filter((one) =>
      getOrCreate(this.#verdicts, one, () => passes(one)),
    );
    const row = this.#matches.indexOf(moment);
    this.#list.show(this.#matches.length, row, reveal ? row : -1);

    this.#summary.className = moment.failure === undefined ? 'dim' : 'bad';
    this.#summary.textContent = summaryOf(moment);
    this.#modes.forEach((one, at) => one.setAttribute('aria-pressed', `${MODES[at] === this.#mode}`));
    if (isNew || this.#nodes === undefined) this.#nodes = this.#makeNodes(moment, this.#drawn.details);
    this.#tree.show(this.#nodes, this.#nodes);
    this.#drawValues();
  }

  #makeNodes(moment: Moment, details: Details | undefined): LineNode[] {
    if (this.#mode === 'Causes') return causeNodes(moment, details);
    const ids = this.#terms.flatMap((term) => (term.kind === 'id' && !term.negated ? [term.entity] : []));
    return netChangeNodes(moment, details, ids);
  }

  #drawValues(): void {
    const values = Object.entries((this.#tree.chosen as LineNode | undefined)?.values ?? {});
    const names = this.#drawn!.details?.names;
    // The state of that moment would take too long to rebuild for a name.
    const scope: Scope = {
      nameOf: (entity) => names?.get(entity) ?? this.world.get(entity, Name),
      isEntity: (id) => names?.has(id) || this.world.isAlive(id),
      words: wantedWords(this.#terms),
    };
    const nodes = values.map(([name, value]) => valueNode(name, [['key', name]], value, scope));
    this.#valuesPane.hidden = nodes.length === 0;
    this.#values.show(nodes.length === 1 ? [{ ...nodes[0], open: true }] : nodes, this.#tree.chosen);
  }

  #setMode(mode: Mode): void {
    [this.#mode, this.#nodes] = [mode, undefined];
    this.#tree.elements[0].setAttribute('aria-label', mode);
    this.draw();
  }

  #searchAgain(): void {
    [this.#terms, this.#verdicts, this.#nodes] = [parseTerms(this.#search.value), new WeakMap(), undefined];
    this.draw();
  }

  #row({ number, title, failure }: Moment): HTMLElement {
    const row = h('div', {}, h('span', 'number', `${number}`), ' ', h('span', 'text', ...spans(title)));
    if (failure !== undefined) row.append(h('span', 'badge', failure.split(/\W/, 1)[0].toLowerCase()));
    return row;
  }
}
