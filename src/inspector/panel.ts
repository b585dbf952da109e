import { KnockonError, type World } from '../index';
import { CatalogView } from './catalog-view';
import { Cursor } from './cursor';
import { type TabView, button, h } from './dom';
import { EntitiesView } from './entities-view';
import { FlowsView } from './flows-view';
import { SystemsView } from './systems-view';
import type { Link } from './text';
import { Timeline } from './timeline';
import { TimelineView } from './timeline-view';

/** However busy the world is, the panel is drawn at most once in this many milliseconds. */
const REDRAW_EVERY = 100;
/** While recording is paused nothing reports a change, so the panel looks this often. */
const LOOK_EVERY = 500;

/** The tabs, and the controls that move through time. */
export class Panel {
  readonly element: HTMLElement;
  readonly #timeline: Timeline;
  readonly #cursor: Cursor;
  readonly #transactions: TimelineView;
  readonly #entities: EntitiesView;
  readonly #tabs = new Map<TabView, HTMLElement>();
  readonly #body = h('div', { class: 'body', role: 'tabpanel' });
  readonly #notice = h('p', { class: 'notice', role: 'status' });
  /** An element forgets how far it was scrolled when its tab leaves the page. */
  readonly #scrolled = new Map<Element, number>();
  readonly #slider = h('input', { type: 'range', 'aria-label': 'Moment' });
  readonly #live = button('Live', () => this.#cursor.choose(undefined));
  readonly #pause = button('Pause', () => this.#togglePause());
  readonly #fold = button('Knockon', () => this.#toggleFold(), 'Knockon inspector');
  #view: TabView;
  #travelled: World | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #looking: ReturnType<typeof setInterval> | undefined;
  /** Differs whenever the live world may have changed. */
  #version = 0;
  #stopped = false;

  constructor(
    world: World,
    limit: number,
    private readonly onTravel?: (past: World | undefined) => void,
  ) {
    const timeline = (this.#timeline = new Timeline(world, limit, () => this.#changed()));
    const cursor = (this.#cursor = new Cursor(world, timeline, () => this.#travel()));
    const follow = (link: Link): void => this.#follow(link);
    this.#view = this.#transactions = new TimelineView(world, timeline, cursor, follow);
    this.#entities = new EntitiesView(
      cursor,
      () => this.#version,
      () => this.drawSoon(),
      follow,
    );
    const tabs = this.#makeTabs([
      this.#transactions,
      this.#entities,
      new FlowsView(cursor, follow),
      new CatalogView(world, timeline, cursor, follow),
      new SystemsView(world, timeline.costs),
    ]);

    const forward = (): void => cursor.seek(cursor.number + 1);
    const back = (): void => cursor.seek(cursor.number - 1);
    const steps = [button('‹', back, 'Step back'), this.#slider, button('›', forward, 'Step forward')];
    this.#slider.addEventListener('input', () => cursor.seek(Number(this.#slider.value)));
    this.#fold.className = 'fold';
    this.#fold.setAttribute('aria-expanded', 'true');
    this.#live.className = 'live';
    const header = h('header', {}, this.#fold, tabs, h('div', 'time', ...steps, this.#live, this.#pause));
    this.element = h(
      'section',
      { class: 'panel', 'aria-label': 'Knockon inspector' },
      header,
      this.#body,
      this.#notice,
    );
    timeline.start();
    this.#open(this.#transactions);
  }

  drawSoon(): void {
    if (!this.#stopped) this.#timer ??= setTimeout(() => this.#draw(), REDRAW_EVERY);
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#timer);
    clearInterval(this.#looking);
    this.#timeline.stop();
    this.#entities.stop();
    this.#reportTravel(undefined);
  }

  #changed(): void {
    this.#version++;
    this.drawSoon();
  }

  #follow(link: Link): void {
    const view = typeof link === 'object' && link.tab === 'Timeline' ? this.#transactions : this.#entities;
    this.#open(view);
    if (typeof link === 'object') view.search(link.search);
    else this.#entities.visit(link);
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
    const scrollers = (): Element[] => [...this.#body.querySelectorAll('.list, .table')];
    for (const element of scrollers()) this.#scrolled.set(element, element.scrollTop);
    this.#body.replaceChildren(view.element);
    for (const element of scrollers()) element.scrollTop = this.#scrolled.get(element) ?? 0;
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
    clearInterval(this.#looking);
    if (!this.#timeline.recording) this.#looking = setInterval(() => this.#changed(), LOOK_EVERY);
    this.#draw();
  }

  #travel(): void {
    // Rebuilding a state is slow, so it is left until a tab or the page needs it.
    const state = this.onTravel && !this.#cursor.live ? this.#cursor.state : undefined;
    this.#draw();
    this.#reportTravel(typeof state === 'string' ? undefined : state);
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
    this.#slider.max = `${this.#cursor.end}`;
    this.#slider.value = `${this.#cursor.number}`;
    this.#live.setAttribute('aria-pressed', `${this.#cursor.live}`);
    this.#pause.textContent = recording ? 'Pause' : 'Record';
    this.#view.draw();
    const notice = this.#describeMoment();
    if (notice !== this.#notice.textContent) this.#notice.textContent = notice;
    this.#notice.classList.toggle('warn', this.#cursor.problem !== undefined);
  }

  /** Says what the panel shows, unless that is the live world with every transaction. */
  #describeMoment(): string {
    const { live, number, problem } = this.#cursor;
    const { recording, moments } = this.#timeline;
    if (live) return recording ? '' : 'Recording is paused. The world is shown as it is now.';
    if (problem !== undefined) return this.onTravel ? `${problem} The page shows the present.` : problem;
    const gone = number < moments[0].number ? ', which has left the timeline' : '';
    return `Held at moment ${number}${gone}. Press Live to follow the world again.`;
  }
}
