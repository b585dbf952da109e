import type { Reader } from '../define/reader';
import type { World } from '../define/world';

/** The option of `new World` that marks the world behind a replica. */
export const REPLICA = /* @__PURE__ */ Symbol('replica');

/** The key is one of the replica's methods, so that a proxy or a copy of the replica finds the world too. */
const worlds = /* @__PURE__ */ new WeakMap<object, World>();

/** Lets `watch`, `trackReads`, `firstRelated` and their like read a replica's world directly. */
export function registerReplica(replica: Reader, world: World): void {
  worlds.set(replica.query, world);
}

/** The world behind a replica. Any other reader has none. */
export function worldBehind(reader: Reader): World | undefined {
  return worlds.get(reader?.query);
}
