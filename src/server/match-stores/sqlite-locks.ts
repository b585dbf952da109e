import { sleep } from '../time/timeouts';
import type { SqliteDatabase } from './sqlite-store';

/** The milliseconds that a call waits for a lock, unless the handle's own `busy_timeout` is longer. */
const LEAST_WAIT = 5000;

/** The drivers have different error codes, but all pass on SQLite's message. */
export const isLocked = (error: unknown): boolean => /database is locked/.test((error as Error)?.message);

/** Waits for the locks of other processes. SQLite's own way is to sleep, which would stop every match in this one. */
export class SqliteLocks {
  /** Shared by all who wait, so that their writes are tried again together and in order. */
  #pause: Promise<void> | undefined;

  constructor(private readonly database: SqliteDatabase) {}

  /** Makes `call` throw if it finds the database locked. The handle is the user's, so its setting is put back. */
  withoutBlocking<T>(call: () => T): T {
    const timeout = this.#busyTimeout();
    if (timeout === 0) return call();
    this.database.exec('PRAGMA busy_timeout = 0');
    try {
      return call();
    } finally {
      this.database.exec(`PRAGMA busy_timeout = ${timeout}`);
    }
  }

  /** Repeats `call` for as long as it finds the database locked, until the time is up. */
  async retry<T>(call: () => T | Promise<T>): Promise<T> {
    let deadline: number | undefined;
    for (;;) {
      try {
        return await call();
      } catch (error) {
        if (!isLocked(error)) throw error;
        deadline ??= performance.now() + Math.max(LEAST_WAIT, this.#busyTimeout());
        if (performance.now() >= deadline) throw error;
      }
      // The pause is short, since a busy process frees the lock only for moments. It is random, to break ties.
      await (this.#pause ??= sleep(1 + Math.random() * 3).then(() => (this.#pause = undefined)));
    }
  }

  #busyTimeout(): number {
    const [row] = this.database.prepare('PRAGMA busy_timeout').all() as { timeout?: number | bigint }[];
    return Number(row?.timeout ?? 0);
  }
}
