import { isLeaf } from '../common/plain-data';
import { type ComponentSpec, derive } from '../define/component';

/**
 * Makes code for one component or query. Each copy gathers its own type feedback, so the engine can
 * specialise it, which one shared loop denies. Every caller has a plain path with the same results.
 */
export class Compiler {
  constructor(private enabled: boolean) {}

  /**
   * Gives what `source` returns, or `undefined` if the host forbids compiling.
   * The result is kept on `owner`, so it must hold no world's state.
   */
  compile<T>(owner: ComponentSpec, key: string, source: () => string): T | undefined {
    if (!this.enabled) return undefined;
    try {
      return derive(owner, key, () => {
        // The label makes the text unique. Equal texts would share their feedback.
        const text = `'use strict';${JSON.stringify(`${owner.id} ${key}`)};${source()}`;
        return new Function('isLeaf', text)(isLeaf) as T;
      });
    } catch (error) {
      if (error instanceof SyntaxError || error instanceof RangeError) throw error;
      this.enabled = false;
      return undefined;
    }
  }
}
