import { type Spec, isBuiltIn } from '../common/definition';
import { getOrCreate } from '../common/get-or-create';
import { type AnyComponent, type AnyEvent, type Definition, Name, type World } from '../index';
import { isInternal } from '../internal';
import { type Table, knownComponents, knownEvents, tablesOf } from './contents';
import type { Cursor } from './cursor';
import { type Follow, type TabView, h, titledPane } from './dom';
import { type TreeNode, paged, remark } from './nodes';
import { quote } from './terms';
import { type Span, count, digits, shortName } from './text';
import type { Timeline } from './timeline';
import { Tree } from './tree';

const { compare } = /* @__PURE__ */ new Intl.Collator('en');
const byName = (a: Definition, b: Definition): number => compare(shortName(a.name), shortName(b.name));

/** The term of a search for the entities that have a component. */
function termOf({ name }: AnyComponent): string {
  const short = name === Name.name ? shortName(name) : name;
  return /^[^\s!"'#]\S*$/.test(short) ? short : quote(short);
}

function componentNodes(world: World, tables: readonly Table[]): TreeNode[] {
  const holders = new Map<AnyComponent, number>();
  for (const { components, entities } of tables)
    for (const one of components) holders.set(one, (holders.get(one) ?? 0) + entities.length);
  const listed = knownComponents(world).filter((one) => holders.has(one) || !isInternal(one));
  return listed.sort(byName).map((component) => {
    const { name, kind, opaque } = component;
    const traits = [
      kind !== 'component' && kind,
      opaque && 'opaque',
      (component as Partial<Spec>).derivation && 'derived',
    ];
    const spans: Span[] = [
      ['name', shortName(name), { tab: 'Entities', search: termOf(component) }],
      ['dim', traits.filter(Boolean).join(', ')],
      ['amount', digits(holders.get(component) ?? 0)],
    ];
    return { key: name, spans };
  });
}

/** The search for one table: its components, and enough others to rule out each table that has more. */
function searchFor({ components }: Table, tables: readonly Table[]): string {
  const lacking = new Set<AnyComponent>();
  for (const other of tables) {
    if (!components.every((one) => other.components.includes(one))) continue;
    const more = other.components.filter((one) => !components.includes(one));
    if (more.length > 0 && !more.some((one) => lacking.has(one))) lacking.add(more[0]);
  }
  return [...components.map(termOf), ...Array.from(lacking, (one) => `!${termOf(one)}`)].join(' ');
}

function tableNodes(tables: readonly Table[]): TreeNode[] {
  const nodeAt = (at: number): TreeNode => {
    const { components, entities } = tables[at];
    const names = components.map(({ name }) => shortName(name)).join(' ') || '(no components)';
    const spans: Span[] = [
      ['name', names, { tab: 'Entities', search: searchFor(tables[at], tables) }],
      ['amount', digits(entities.length)],
    ];
    return { key: names, spans };
  };
  return paged(tables.length, nodeAt, 0);
}

function eventNodes(world: World, sent: Timeline['sent']): TreeNode[] {
  const receivers = new Map<Definition, TreeNode[]>();
  for (const { name, on } of world.systems()) {
    const spans: Span[] = [['system', shortName(name), { tab: 'Timeline', search: quote(name) }]];
    for (const event of on) getOrCreate(receivers, event, () => []).push({ key: name, spans });
  }
  const received = new Set(world.systems().flatMap((system) => (isInternal(system) ? [] : system.on)));
  const isListed = (event: AnyEvent): boolean =>
    sent.has(event) || received.has(event) || !(isInternal(event) || isBuiltIn(event));
  return knownEvents(world)
    .filter(isListed)
    .sort(byName)
    .map((event) => {
      const [name, systems] = [shortName(event.name), receivers.get(event)];
      const spans: Span[] = [
        ['event', name, { tab: 'Timeline', search: quote(name) }],
        ['dim', count(systems?.length ?? 0, 'system')],
        ['amount', digits(sent.get(event) ?? 0)],
      ];
      return { key: event.name, spans, children: systems && (() => systems) };
    });
}

const LISTS = [
  ['Components', 'entities'],
  ['Tables', 'entities'],
  ['Events', 'times sent'],
];

/** The components and tables at the cursor's moment, and the events of the live world, each with a count. */
export class CatalogView implements TabView {
  readonly title = 'Catalog';
  readonly element: HTMLElement;
  readonly #trees: readonly Tree[];

  constructor(
    private readonly world: World,
    private readonly timeline: Timeline,
    private readonly cursor: Cursor,
    follow: Follow,
  ) {
    this.#trees = LISTS.map(([label]) => new Tree(label, follow));
    const panes = LISTS.map(([label, unit], at) =>
      titledPane(h('p', 'columns', label, ' ', h('span', 'dim', unit)), ...this.#trees[at].elements),
    );
    panes[1].classList.add('wide');
    this.element = h('div', 'split', ...panes);
  }

  draw(): void {
    const { state } = this.cursor;
    const [components, tables, events] = this.#trees;
    events.show(eventNodes(this.world, this.timeline.sent));
    if (typeof state === 'string') {
      for (const tree of [components, tables]) tree.show([remark(state, 'warn')]);
      return;
    }
    const all = tablesOf(state).sort((a, b) => b.entities.length - a.entities.length);
    components.show(componentNodes(state, all));
    tables.show(tableNodes(all));
  }
}
