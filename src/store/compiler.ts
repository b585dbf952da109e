import { getOrCreate } from '../common/get-or-create';
import { isLeaf } from '../common/plain-data';
import { type ComponentSpec, derive } from '../define/component';

/**
 * Makes code for one component or query. Each copy gathers its own type feedback, so the engine can
 * specialise it, which one shared loop denies. Every caller has a plain path with the same results.
 */
export class Compiler {
  readonly #constructors = new Map<string, unknown>();

  /** A constructor of plain objects. Equal texts give the same one, so that a user's function sees one shape. */
  readonly #share = (made: () => void): unknown =>
    getOrCreate(this.#constructors, String(made), () => Object.assign(made, { prototype: Object.prototype }));

  constructor(private enabled: boolean) {}

  /**
   * Gives what `source` returns, or `undefined` if the host forbids compiling.
   * The result is kept on `owner`, so it must hold no world's state. The source may call `isLeaf` and `share`.
   */
  compile<T>(owner: ComponentSpec, key: string, source: () => string): T | undefined {
    if (!this.enabled) return undefined;
    try {
      return derive(owner, key, () => {
        // The label makes the text unique. Equal texts would share their feedback.
        const text = `'use strict';${JSON.stringify(`${owner.id} ${key}`)};${source()}`;
        return new Function('isLeaf', 'share', text)(isLeaf, this.#share) as T;
      });
    } catch (error) {
      if (error instanceof SyntaxError || error instanceof RangeError) throw error;
      this.enabled = false;
      return undefined;
    }
  }
}
