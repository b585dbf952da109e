import { expectThat } from '../common/checks';
import { type Entity, NO_ENTITY } from '../common/definition';
import type { AnyComponent } from '../define/component';
import type { AnyResource } from '../define/resource';
import type { World } from '../define/world';
import { writtenValues } from '../store/net-changes';
import { engineOf } from '../world/internals';

/**
 * Calls `listener` after each transaction, once for each component or resource that it wrote, in no set order.
 * Unlike `onCommit`, it also reports a value that was replaced by an equal one. Returns the way to stop.
 */
export function onWrite(
  world: World,
  listener: (definition: AnyComponent | AnyResource, entity: Entity | undefined) => void,
): () => void {
  expectThat(typeof listener === 'function', 'A listener', 'a function', listener);
  const engine = engineOf(world);
  const { listeners, store } = engine;
  let active = true;
  const stop = engine.observeCalls({
    commit() {
      for (const [entity, states] of writtenValues(store)) {
        for (const { spec } of states) {
          const deliver = (): void => listener(spec, entity === NO_ENTITY ? undefined : entity);
          listeners.outbox.push(() => active && listeners.guard(deliver, []));
        }
      }
    },
  });
  return () => {
    active = false;
    stop();
  };
}
