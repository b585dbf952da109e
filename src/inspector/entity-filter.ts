import { type AnyComponent, type Entity, Name, type World } from '../index';
import { type Table, knownComponents } from './contents';
import type { Term, Word } from './terms';
import { namesIn, shortName } from './text';
import { holds } from './value-nodes';

/** A search of one world. Components are tested once for each table, so `Health !Wall` reads no entity. */
export interface EntityFilter {
  readonly fits: (table: Table) => boolean;
  readonly tests: readonly ((entity: Entity) => boolean)[];
  /** The words that are looked for as text. */
  readonly words: readonly Word[];
  /** The components that it names. */
  readonly named: ReadonlySet<AnyComponent>;
}

const COMPARISON = /^([^.<>=]+)((?:\.[^.<>=]+)*)(<=|>=|<|>|=)(.+)$/;

/** `wanted` is a number, an id or a string, with or without quotes. */
function compare(value: unknown, operator: string, wanted: string): boolean {
  if (typeof value !== 'number' && typeof value !== 'bigint')
    return (
      operator === '=' && Object(value) !== value && String(value) === wanted.replace(/^(['"])(.*)\1$/, '$2')
    );
  const number = Number(wanted.replace(/^#/, ''));
  const sign = value < number ? '<' : value > number ? '>' : Number(value) === number ? '=' : undefined;
  return sign !== undefined && operator.includes(sign);
}

function fieldOf(value: unknown, path: readonly string[]): unknown {
  for (const key of path) value = value == null ? value : Object.getOwnPropertyDescriptor(value, key)?.value;
  return value;
}

export function entityFilter(world: World, terms: readonly Term[]): EntityFilter {
  const nameOf = namesIn(world);
  const known = knownComponents(world);
  const named = new Set<AnyComponent>();
  const having: [component: AnyComponent, negated: boolean][] = [];
  const tests: EntityFilter['tests'][number][] = [];
  const words: Word[] = [];

  function called(name: string): AnyComponent | undefined {
    const found = known.find((one) => one.name === name) ?? known.find((one) => shortName(one.name) === name);
    if (found) named.add(found);
    return found;
  }

  function textTest(word: Word): (entity: Entity) => boolean {
    const inPart = (entity: Entity, part: AnyComponent): boolean =>
      part !== Name && holds(part, world.get(entity, part), word, nameOf);
    return (entity) =>
      word.isInText(`${nameOf(entity) ?? ''}#${entity}`) ||
      world.componentsOf(entity).some((part) => inPart(entity, part));
  }

  function testOf(term: Term): (entity: Entity) => boolean {
    if (term.kind === 'id') return (entity) => entity === term.entity;
    if (term.kind === 'name') {
      const component = called(term.name);
      return (entity) =>
        nameOf(entity) === term.name || (component !== undefined && world.has(entity, component));
    }
    const [, name, fields, operator, wanted] = COMPARISON.exec(term.word.text) ?? [];
    const component = name === undefined ? undefined : called(name);
    if (component === undefined) {
      if (!term.negated) words.push(term.word);
      return textTest(term.word);
    }
    const path = fields.split('.').slice(1);
    return (entity) =>
      world.has(entity, component) && compare(fieldOf(world.get(entity, component), path), operator, wanted);
  }

  for (const term of terms) {
    const component = term.kind === 'word' ? called(term.word.text) : undefined;
    if (component) having.push([component, term.negated]);
    else {
      const test = testOf(term);
      tests.push((entity) => test(entity) !== term.negated);
    }
  }
  const fits = ({ components }: Table): boolean =>
    having.every(([one, negated]) => components.includes(one) !== negated);
  return { fits, tests, words, named };
}
