import { getOrCreate } from '../../common/get-or-create';
import { type Entity, equalValues } from '../../index';
import type { Scene } from './scene';
import { Ref, entriesOf, itemsOf } from './text';

/** Something that a player can choose, by its text, and the entities that it stands for. */
export interface Named {
  readonly text: string;
  readonly entities: readonly Entity[];
}

/** The entities of the `Ref`s in a value. */
export function entitiesIn(shown: unknown): Entity[] {
  if (shown instanceof Ref) return shown.entity === undefined ? [] : [shown.entity];
  return (itemsOf(shown) ?? entriesOf(shown)?.flat() ?? []).flatMap(entitiesIn);
}

/** Whether two cards are face up and show the same, so that either will do. */
function areCopies(scene: Scene, a: Entity, b: Entity | undefined): boolean {
  if (a === b) return true;
  if (b === undefined || ![a, b].every((one) => scene.replica.isAlive(one) && scene.titleOf(one)))
    return false;
  const shownOf = (entity: Entity): unknown => [
    scene.edgeOf(entity)?.ends,
    scene.partsOf(entity).map(([{ name }, value]) => [name, value]),
  ];
  return equalValues(shownOf(a), shownOf(b));
}

/** Adds aliases where equal texts stand for different things. The others come back with no `entities`. */
export function withAliases(scene: Scene, all: readonly Named[]): Named[] {
  const firsts = new Map<string, readonly Entity[]>();
  const unclear = new Set<string>();
  for (const { text, entities } of all) {
    const first = getOrCreate(firsts, text, () => entities);
    if (!unclear.has(text) && !entities.every((one, at) => areCopies(scene, one, first[at])))
      unclear.add(text);
  }
  return all.map(({ text, entities }) =>
    unclear.has(text) ? { text: [text, ...entities].join(' #'), entities } : { text, entities: [] },
  );
}
