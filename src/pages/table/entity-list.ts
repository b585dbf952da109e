import type { ChoiceSpec } from '../../flow/choice';
import type { Entity } from '../../index';
import type { CommandSpec } from '../../server/game/command';
import { type Named, withAliases } from './aliases';
import type { Listed } from './fields';
import type { Question } from './question';
import type { Scene } from './scene';

/** Past this many entities, a player types the number that a card shows. */
const MAX_LISTED = 500;

/** The visible entities, for a field of a form. */
export function entityList(scene: Scene): (Listed & Named)[] | undefined {
  if (scene.replica.size > MAX_LISTED) return undefined;
  const all = scene.entities();
  const named = all.map((entity) => ({ text: scene.nameOf(entity), entities: [entity] }));
  return withAliases(scene, named).map((one, at) => ({ ...one, value: all[at] }));
}

/** The entities that a form of a command or a prompt calls by their aliases. */
export function aliasesInForms(scene: Scene, questions: readonly Question[]): Entity[] {
  const hasField =
    (scene.game.commands as readonly CommandSpec[]).some(
      ({ event, entities }) => event.targeted || entities,
    ) || questions.some(({ prompt }) => prompt.anyValue && (prompt.choice as unknown as ChoiceSpec).entities);
  if (!hasField) return [];
  return entityList(scene)?.flatMap(({ entities }) => entities) ?? scene.entities();
}
