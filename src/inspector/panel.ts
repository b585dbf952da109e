import { KnockonError, type World } from '../index';
import { Cursor } from './cursor';
import { type TabView, button, h } from './dom';
import { EntitiesView } from './entities-view';
import { SystemsView } from './systems-view';
import { Timeline } from './timeline';
import { TimelineView } from './timeline-view';

/** However busy the world is, the panel is drawn at most once in this many milliseconds. */
const REDRAW_EVERY = 100;

/** The tabs, and the controls that move through time. */
export class Panel {
  readonly element: HTMLElement;
  readonly #timeline: Timeline;
  readonly #cursor: Cursor;
  readonly #entities: EntitiesView;
  readonly #tabs = new Map<TabView, HTMLElement>();
  readonly #body = h('div', { class: 'body', role: 'tabpanel' });
  readonly #slider = h('input', { type: 'range', 'aria-label': 'Moment' });
  readonly #live = button('Live', () => this.#cursor.choose(undefined));
  readonly #pause = button('Pause', () => this.#togglePause());
  readonly #fold = button('Knockon', () => this.#toggleFold(), 'Knockon inspector');
  #view: TabView;
  #travelled: World | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #stopped = false;

  constructor(
    world: World,
    limit: number,
    private readonly onTravel?: (past: World | undefined) => void,
  ) {
    const timeline = (this.#timeline = new Timeline(world, limit, () => this.drawSoon()));
    const cursor = (this.#cursor = new Cursor(world, timeline, () => this.#travel()));
    const transactions = (this.#view = new TimelineView(timeline, cursor));
    const searchTimeline = (words: string): void => {
      this.#open(transactions);
      transactions.search(words);
    };
    this.#entities = new EntitiesView(timeline, cursor, () => this.drawSoon(), searchTimeline);
    const tabs = this.#makeTabs([transactions, this.#entities, new SystemsView(world, timeline.costs)]);

    const forward = (): void => cursor.seek(cursor.moment.number + 1);
    const back = (): void => cursor.seek(cursor.moment.number - 1);
    const steps = [button('‹', back, 'Step back'), this.#slider, button('›', forward, 'Step forward')];
    this.#slider.addEventListener('input', () => cursor.seek(Number(this.#slider.value)));
    this.#fold.className = 'fold';
    this.#fold.setAttribute('aria-expanded', 'true');
    this.#live.className = 'live';
    const header = h('header', {}, this.#fold, tabs, h('div', 'time', ...steps, this.#live, this.#pause));
    this.element = h('section', { class: 'panel', 'aria-label': 'Knockon inspector' }, header, this.#body);
    timeline.start();
    this.#open(transactions);
  }

  drawSoon(): void {
    if (!this.#stopped) this.#timer ??= setTimeout(() => this.#draw(), REDRAW_EVERY);
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#timer);
    this.#timeline.stop();
    this.#entities.stop();
    this.#reportTravel(undefined);
  }

  #makeTabs(views: readonly TabView[]): HTMLElement {
    for (const view of views) {
      const tab = button(view.title, () => this.#open(view));
      tab.setAttribute('role', 'tab');
      this.#tabs.set(view, tab);
    }
    const list = h('div', { role: 'tablist' }, ...this.#tabs.values());
    list.addEventListener('keydown', (event) => {
      const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (move === undefined) return;
      event.preventDefault();
      this.#open(views.at((views.indexOf(this.#view) + move) % views.length)!);
      this.#tabs.get(this.#view)!.focus();
    });
    return list;
  }

  #open(view: TabView): void {
    this.#view = view;
    for (const [other, tab] of this.#tabs) {
      tab.setAttribute('aria-selected', `${other === view}`);
      tab.tabIndex = other === view ? 0 : -1;
    }
    this.#body.setAttribute('aria-label', view.title);
    this.#body.replaceChildren(view.element);
    this.#draw();
  }

  #toggleFold(): void {
    this.#fold.setAttribute('aria-expanded', `${!this.element.classList.toggle('folded')}`);
    this.#draw();
  }

  #togglePause(): void {
    try {
      if (this.#timeline.recording) this.#timeline.stop();
      else this.#timeline.start();
    } catch (error) {
      if (!(error instanceof KnockonError && error.code === 'disposed')) throw error;
      this.#pause.disabled = true;
      this.#pause.title = 'The world is disposed, so there is nothing more to record.';
    }
    this.#draw();
  }

  #travel(): void {
    this.#draw();
    if (this.onTravel === undefined) return;
    const { state, live } = this.#cursor;
    this.#reportTravel(live || typeof state === 'string' ? undefined : state);
  }

  #reportTravel(past: World | undefined): void {
    if (past !== this.#travelled) this.onTravel?.((this.#travelled = past));
  }

  #draw(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (this.element.classList.contains('folded')) return;
    const { moments, recording } = this.#timeline;
    this.#slider.min = `${moments[0].number}`;
    this.#slider.max = `${moments.at(-1)!.number}`;
    this.#slider.value = `${this.#cursor.moment.number}`;
    this.#live.setAttribute('aria-pressed', `${this.#cursor.live}`);
    this.#pause.textContent = recording ? 'Pause' : 'Record';
    this.#view.draw();
  }
}
