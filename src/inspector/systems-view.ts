import type { World } from '../index';
import { type TabView, button, h, update } from './dom';
import { digits, milliseconds, shortName } from './text';
import type { Cost } from './moment';

/** The live world's systems in the order that they run, with what each has cost. */
export class SystemsView implements TabView {
  readonly title = 'Systems';
  readonly element: HTMLElement;
  readonly #body = h('tbody');

  constructor(
    private readonly world: World,
    private readonly costs: Map<string, Cost>,
  ) {
    const titles = ['Order', 'System', 'Receives', 'Priority', 'Runs', 'Time', 'Share'];
    const head = h('thead', {}, h('tr', {}, ...titles.map((title) => h('th', { scope: 'col' }, title))));
    const reset = button('Reset', () => {
      costs.clear();
      this.draw();
    });
    this.element = h(
      'div',
      'pane',
      h('div', 'bar', h('p', 'dim', 'Runs in rejected transactions count too.'), reset),
      h('div', { class: 'table', tabindex: '0' }, h('table', { 'aria-label': 'Systems' }, head, this.#body)),
    );
  }

  draw(): void {
    const systems = this.world.systems();
    const costs = systems.map(({ name }) => this.costs.get(name) ?? { runs: 0, time: 0 });
    const total = costs.reduce((sum, { time }) => sum + time, 0);
    const rows = systems.map((system, at) => {
      const { runs, time } = costs[at];
      const percent = `${total === 0 ? 0 : Math.round((100 * time) / total)}%`;
      const share = h('span', { class: 'share', role: 'img', 'aria-label': percent });
      share.style.width = percent;
      const state = this.world.isEnabled(system) ? [] : [' ', h('span', 'warn', 'disabled')];
      return h(
        'tr',
        {},
        h('td', 'dim', `${at + 1}`),
        h('td', {}, h('span', 'system', shortName(system.name)), ...state),
        h('td', 'event', system.on.map(({ name }) => shortName(name)).join(', ')),
        h('td', 'dim', `${system.priority}`),
        h('td', {}, digits(runs)),
        h('td', {}, milliseconds(time)),
        h('td', {}, share),
      );
    });
    update(this.#body, rows);
  }
}
