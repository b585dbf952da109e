import { isRecord } from '../common/plain-data';
import { labelOf } from '../flow/choice';
import { Answer, FlowState, PromptState } from '../flow/state';
import type { AnyComponent, AnyResource, Entity, Reader, World } from '../index';
import type { Cursor } from './cursor';
import { type TabView, button, h, searchBox } from './dom';
import { EntitySearch } from './entity-search';
import { type Span, clip, count, formatted, labelIn, partsOf, shortName, show, valueIn } from './text';
import type { Timeline } from './timeline';
import { VirtualList, spans } from './virtual-list';

const MAX_FIELDS = 100;
const MAX_OPTIONS = 20;

/** A component or resource: a line for each field, or else one for the `whole`. */
function describe(definition: AnyComponent | AnyResource, value: unknown, whole: string): HTMLElement[] {
  const { name, opaque } = definition;
  const own = formatted(definition, value);
  const fields = own === undefined && !opaque && isRecord(value) ? Object.entries(value) : [];
  const rest = fields.length - MAX_FIELDS;
  return [
    h('p', {}, h('span', 'name', shortName(name)), ' ', fields.length > 0 ? '' : (own ?? whole)),
    ...fields
      .slice(0, MAX_FIELDS)
      .map(([key, field]) => h('p', 'field', h('span', 'dim', clip(key)), ' ', show(field))),
    ...(rest > 0 ? [h('p', 'field dim', `and ${count(rest, 'more field')}`)] : []),
  ];
}

/** A line for each option of a prompt whose choice has a `label`. */
function describeOptions(reader: Reader, prompt: Entity): HTMLElement[] {
  const { choice, options, refused = [] } = reader.get(prompt, PromptState)!;
  if (choice?.choice?.label === undefined) return [];
  const line = (option: unknown, remark = ''): HTMLElement => {
    const text = clip(labelOf(choice.choice, option, reader) ?? '');
    return h('p', 'field', h('span', 'dim', show(option)), ' ', text, h('span', 'warn', remark));
  };
  const offered = options.slice(0, MAX_OPTIONS);
  const others = refused.slice(0, MAX_OPTIONS - offered.length);
  const rest = options.length + refused.length - MAX_OPTIONS;
  return [
    ...offered.map((option) => line(option)),
    ...others.map(({ option, reason }) => line(option, ` refused: ${clip(reason)}`)),
    ...(rest > 0 ? [h('p', 'field dim', `and ${count(rest, 'more option')}`)] : []),
  ];
}

function describeEntity(reader: Reader, entity: Entity): HTMLElement[] {
  if (!reader.isAlive(entity)) return [h('p', 'dim', 'It is not alive at this moment.')];
  return partsOf(reader, entity).flatMap((part) => [
    ...describe(part, reader.get(entity, part), valueIn(reader, entity, part)),
    ...(part === PromptState ? describeOptions(reader, entity) : []),
  ]);
}

function describeResources(world: World): HTMLElement[] {
  return world.resources().flatMap((resource) => {
    const value = world.resource(resource);
    return describe(resource, value, show(value));
  });
}

/** A query for flows would make any other world register their components. */
const hasFlows = (world: World): boolean => world.systems().some(({ on }) => on.includes(Answer));

/** Each flow with its call stack, and each prompt. A world with very many shows only the first. */
function describeFlows(reader: Reader): HTMLElement[] {
  return [FlowState, PromptState].flatMap((part: AnyComponent) => {
    const entities = reader
      .query(part)
      .entities()
      .sort((a, b) => a - b);
    const rest = entities.length - MAX_FIELDS;
    const line = (entity: Entity): HTMLElement =>
      h(
        'p',
        {},
        h('span', 'name', shortName(part.name)),
        ' ',
        h('span', 'entity', labelIn(reader, entity)),
        ' ',
        valueIn(reader, entity, part),
      );
    return [
      ...entities
        .slice(0, MAX_FIELDS)
        .flatMap((entity) => [
          line(entity),
          ...(part === PromptState ? describeOptions(reader, entity) : []),
        ]),
      ...(rest > 0 ? [h('p', 'dim', `and ${rest.toLocaleString('en')} more`)] : []),
    ];
  });
}

/** The entities at the cursor's moment, beside the fields of the chosen one or else the resources. */
export class EntitiesView implements TabView {
  readonly title = 'Entities';
  readonly element: HTMLElement;
  readonly #words = searchBox('Search entities', 'Search names, components and values', () => this.draw());
  readonly #status = h('p', 'dim count');
  readonly #heading = h('p');
  readonly #fields = h('div', { class: 'fields', role: 'region', tabindex: '0', 'aria-label': 'Fields' });
  readonly #why: HTMLElement;
  readonly #close = button('×', () => this.#choose(undefined), 'Show the resources');
  readonly #list: VirtualList;
  readonly #search: EntitySearch;
  #reader: Reader | undefined;
  #chosen: Entity | undefined;

  constructor(
    private readonly timeline: Timeline,
    private readonly cursor: Cursor,
    redraw: () => void,
    searchTimeline: (words: string) => void,
  ) {
    this.#search = new EntitySearch(redraw);
    this.#why = button('Its transactions', () => searchTimeline(`#${this.#chosen}`));
    this.#list = new VirtualList({
      label: 'Entities',
      row: (index) => this.#row(this.#reader!, this.#search.found[index]),
      choose: (index) => this.#choose(this.#search.found[index]),
    });
    this.element = h(
      'div',
      'split',
      h('div', 'pane wide', h('div', 'bar', this.#words, this.#status), this.#list.element),
      h('div', 'pane', h('div', 'bar', this.#heading, this.#why, this.#close), this.#fields),
    );
  }

  draw(reveal: boolean = false): void {
    const { live, moment } = this.cursor;
    const state = live && !this.timeline.recording ? 'Recording is paused.' : this.cursor.state;
    const chosen = this.#chosen;
    this.#why.hidden = this.#close.hidden = chosen === undefined;
    if (typeof state === 'string') {
      this.#status.textContent = this.#heading.textContent = '';
      this.#fields.replaceChildren(h('p', 'warn', state));
      return this.#list.show(0, -1, false);
    }
    const search = this.#search;
    this.#reader = state;
    search.update(state, this.#words.value, moment.number);
    const { found } = search;
    const share = this.#words.value.trim() === '' ? '' : `${found.length.toLocaleString('en')} of `;
    this.#status.textContent = search.busy ? 'Searching…' : share + count(state.size, 'entity', 'entities');
    this.#list.show(found.length, chosen === undefined ? -1 : found.indexOf(chosen), reveal);
    const flows = chosen === undefined && hasFlows(state) ? describeFlows(state) : [];
    const overview = flows.length > 0 ? 'Flows and resources' : 'Resources';
    this.#heading.className = chosen === undefined ? 'dim' : 'entity';
    this.#heading.textContent = chosen === undefined ? overview : labelIn(state, chosen);
    this.#fields.replaceChildren(
      ...(chosen === undefined ? [...flows, ...describeResources(state)] : describeEntity(state, chosen)),
    );
  }

  stop(): void {
    this.#search.stop();
  }

  #choose(entity: Entity | undefined): void {
    this.#chosen = entity;
    this.#list.element.focus();
    this.draw(true);
  }

  #row(reader: Reader, entity: Entity): HTMLElement {
    const parts = partsOf(reader, entity).flatMap((part): Span[] => [
      ['name', shortName(part.name)],
      ['value', valueIn(reader, entity, part)],
    ]);
    const label = h('span', 'entity label', labelIn(reader, entity));
    return h('div', {}, label, ' ', h('span', 'text', ...spans(parts)));
  }
}
