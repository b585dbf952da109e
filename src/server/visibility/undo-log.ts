/** Notes how to take back each change to the views, for when a share throws halfway through an update. */
export class UndoLog {
  readonly #steps: (() => unknown)[] = [];

  add(undo: () => unknown): void {
    this.#steps.push(undo);
  }

  set<K, V>(map: Map<K, V>, key: K, value: V): void {
    this.#note(map, key);
    map.set(key, value);
  }

  /** Says whether the key was there. If this is undone, the key comes last. */
  delete<K, V>(map: Map<K, V>, key: K): boolean {
    this.#note(map, key);
    return map.delete(key);
  }

  undo(): void {
    while (this.#steps.length > 0) this.#steps.pop()!();
  }

  #note<K, V>(map: Map<K, V>, key: K): void {
    const old = map.get(key) as V;
    this.add(map.has(key) ? () => map.set(key, old) : () => map.delete(key));
  }
}
