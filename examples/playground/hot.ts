/// <reference types="vite/types/importMeta.d.ts" />
import { type System, type World, replaceSystems } from 'knockon';

const namesOf = (rules: readonly System[]): string => rules.map(({ name }) => name).join('\n');

/** Gives a running world its edited rules. If a system was added, removed or moved, only a new world will do. */
export function swapRules(world: World, old: readonly System[], edited: readonly System[]): void {
  if (namesOf(old) === namesOf(edited)) replaceSystems(world, edited);
  else location.reload();
}
