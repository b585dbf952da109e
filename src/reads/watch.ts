import { checkSynchronous, expectThat } from '../common/checks';
import { identical } from '../common/identical';
import { expectWorld } from '../common/wrong-world';
import type { Reader } from '../define/reader';
import type { Listenable } from '../define/world';
import { type RecordingReader, recordingReaderOf } from './recording-reader';
import { trackReads } from './track-reads';

/** Runs one selector again, and calls its listener if the result differs. */
type Check = () => void;

/** The watchers of one source. A commit costs only what the stale ones cost. */
class Watchers {
  readonly tracker;
  /** Each with a number that gives the order in which they were added. */
  readonly #checks = new Map<Check, number>();
  readonly #stop: () => void;
  #added = 0;

  constructor(
    source: Reader,
    private readonly reader: RecordingReader,
  ) {
    const { engine } = reader.index;
    const notify = (): void => this.#notify();
    this.tracker = trackReads<Check>(source);
    this.#stop = engine.observeCalls({ commit: () => void engine.listeners.outbox.push(notify) });
  }

  add(check: Check): void {
    this.#checks.set(check, this.#added++);
  }

  delete(check: Check): void {
    if (!this.#checks.delete(check)) return;
    this.tracker.forget(check);
    if (this.#checks.size > 0) return;
    this.#stop();
    this.tracker.stop();
    watchersByReader.delete(this.reader);
  }

  #notify(): void {
    const checks = this.#checks;
    const stale = this.tracker.takeStale().filter((check) => checks.has(check));
    for (const check of stale.sort((a, b) => checks.get(a)! - checks.get(b)!))
      if (checks.has(check)) this.reader.index.engine.listeners.guard(check, []);
  }
}

const watchersByReader = /* @__PURE__ */ new WeakMap<RecordingReader, Watchers>();

/**
 * Calls `listener` after each commit that changes the result of `selector`, undo and `load` included. The selector
 * runs once at the start, and then only after a write to something that it read. Returns a function to unsubscribe.
 *
 * @example
 * const stop = watch(world, (reader) => reader.query(Enemy).size, (count) => showCount(count));
 */
export function watch<T>(
  source: Reader & Listenable,
  selector: (reader: Reader) => T,
  listener: (value: T, previous: T) => void,
): () => void {
  expectWorld(typeof source?.onCommit === 'function', 'The source of watch', 'a world or a replica', source);
  checkSynchronous(selector, 'The selector given to watch');
  expectThat(typeof listener === 'function', 'A listener', 'a function', listener);
  let select = (): T => selector(source);
  let value: T;
  const check: Check = () => {
    const [previous, next] = [value, select()];
    if (!identical(previous, next)) listener((value = next), previous);
  };

  const reader = recordingReaderOf(source);
  if (reader === undefined) {
    // The reads of a source that the user wrote cannot be recorded.
    value = select();
    return source.onCommit(check);
  }
  const watchers = watchersByReader.get(reader) ?? new Watchers(source, reader);
  watchersByReader.set(reader, watchers);
  watchers.add(check);
  select = () => watchers.tracker.read(check, selector);
  try {
    value = select();
  } catch (error) {
    watchers.delete(check);
    throw error;
  }
  return () => watchers.delete(check);
}
