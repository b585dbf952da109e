import { keyOf } from '../common/definition';
import { fail } from '../common/errors';
import { printable } from '../common/format-value';
import type { Engine } from '../dispatch/engine';
import { DefinitionRegistry } from '../store/definition-registry';
import { builtInNamed } from './encoding';
import { flattenValue } from './flatten';
import type { SavedState } from './saved-state';

/** Throws if a state names a definition that the world knows, but that its set-up does not declare. */
export function checkDefinitions({ systemRegistry }: Engine, state: SavedState): void {
  const declared = new DefinitionRegistry();
  for (const definition of systemRegistry.registered.items.keys()) declared.claim(definition);
  for (const { system, status } of systemRegistry.systemRecords.value)
    if (status !== 'added') declared.claim(system);

  const named = new Set<string>();
  const note = (family: string, items: readonly { name: string }[]): void =>
    items.forEach(({ name }) => named.add(`${family} ${name}`));
  for (const { columns } of state.tables) note('component', columns);
  note('component', state.pushes);
  note('resource', state.resources);
  note('event', state.timers);
  note('system', state.systems);
  flattenValue('save', state, { onDefinition: (definition) => named.add(keyOf(definition)) });

  const missing = [...named].filter((key) => !declared.known.has(key) && !builtInNamed(key)).sort();
  if (missing.length === 0) return;
  fail(
    'unknown-definition',
    `A new world could not load this save, because no system declares the ${printable(missing.join(', the '))}. ` +
      `Add ${missing.length > 1 ? 'them' : 'it'} to the definitions option of new World.`,
  );
}
