const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGUSR2'] as const;

/**
 * On a signal or an uncaught error, calls `close` and then ends the process. Gives a function that removes the
 * handlers. Colyseus has such handlers, but they cannot be removed, and they hide an error once it is shutting down.
 */
export function closeBeforeExit(close: () => Promise<void>, report: (error: unknown) => void): () => void {
  let failed = false;

  function fail(error: unknown): void {
    // Set at the last moment, since other code that waits for `close` may call `process.exit(0)` first.
    if (!failed) process.once('exit', (code) => (process.exitCode = code || 1));
    failed = true;
    report(error);
  }

  function exit(): void {
    void close()
      .catch(fail)
      .finally(() => process.exit());
  }

  function onError(error: unknown): void {
    fail(error);
    exit();
  }

  process.on('uncaughtException', onError);
  for (const signal of SIGNALS) process.once(signal, exit);
  return () => {
    process.off('uncaughtException', onError);
    for (const signal of SIGNALS) process.off(signal, exit);
  };
}
