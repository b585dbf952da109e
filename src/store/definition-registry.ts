import { type Spec, isBuiltIn, keyOf } from '../common/definition';
import { fail } from '../common/errors';
import { getOrCreate } from '../common/get-or-create';

/** So that all worlds share one string for each. */
const keys = /* @__PURE__ */ new WeakMap<Spec, string>();

/** The definitions that one world knows, by name. */
export class DefinitionRegistry {
  readonly known = new Map<string, Spec>();

  /** Takes note of a definition and those it uses, unless another has its name. */
  claim(definition: Spec): void {
    for (const used of definition.uses) this.claim(used);
    const key = getOrCreate(keys, definition, () => keyOf(definition));
    const holder = this.known.get(key) ?? definition;
    // The name of a system is free again once it is removed, so the system registry checks those.
    // The only built-in relations are the ends of edges, whose names are as unique as those of their edges.
    const mayShare =
      definition.kind === 'system' || (isBuiltIn(definition) && definition.kind !== 'relation');
    if (holder !== definition && !mayShare) refuseName(definition);
    this.known.set(key, definition);
  }

  release(definition: Spec): void {
    if (this.known.get(keyOf(definition)) === definition) this.known.delete(keyOf(definition));
  }
}

export function refuseName(definition: Spec): never {
  return fail(
    'duplicate-name',
    `This world already has a different ${keyOf(definition)}. Define it once and share it, or rename one.`,
  );
}
