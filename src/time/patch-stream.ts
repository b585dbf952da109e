import { fail } from '../errors';
import { expectThat } from '../define/definition';
import type { World } from '../define/world';
import { engineOf } from '../world/internals';
import { patchState } from './apply-patch';
import { Reference, type Resolve, flatten, malformed, parseJson } from './encoding';
import { unwrap, wrap } from './envelope';
import { type Patch, Patcher, readPatch } from './patch';
import { openSave, readState } from './save';

/**
 * Hears each transaction that wrote anything as a patch: text that takes the save from before it to the save
 * from after it, at the cost of what it wrote. Undo, redo and `load` give one too. Returns the way to stop.
 */
export function onPatch(world: World, listener: (patch: string) => void): () => void {
  expectThat(typeof listener === 'function', 'A listener', 'a function', listener);
  const engine = engineOf(world);
  const patcher = new Patcher(engine);
  const { listeners, store } = engine;
  let active = true;
  let count = 0;
  const stop = engine.monitor({
    commit() {
      if (store.journal.top === 0) return;
      const patch = patcher.make();
      const number = ++count;
      const deliver = (): void => listener(wrap('patch', { number, changes: flatten(patch) }));
      listeners.outbox.push(() => active && listeners.guard(deliver, []));
    },
  });
  return () => {
    active = false;
    stop();
  };
}

/**
 * The save that follows from a save and the patches after it. It needs no world and no rules. The patches must be
 * an unbroken run from one `onPatch`, which is checked, and must begin just where the save was made, which is not.
 */
export function applyPatches(save: string, patches: Iterable<string>): string {
  const references = new Map<string, Reference>();
  const resolve: Resolve = (key) => references.get(key) ?? references.set(key, new Reference(key)).get(key)!;
  function* read(): Generator<Patch> {
    let next: number | undefined;
    for (const text of patches) {
      const { number, changes } = unwrap('patch', parseJson('patch', text));
      if (!Number.isSafeInteger(number)) malformed('patch', 'it has no number');
      if (next !== undefined && number !== next) {
        fail('bad-data', `Patch ${number} comes where ${next} should. Give each patch once, in order.`);
      }
      next = (number as number) + 1;
      yield readPatch(changes, resolve);
    }
  }
  const { version, nodes } = openSave(parseJson('save', save));
  return wrap('save', { version, state: flatten(patchState(readState(nodes, resolve), read())) });
}
