import { setTimeout as sleep } from 'node:timers/promises';

/** Waits for a condition. The time limit only has to catch a hang, even on a busy machine. */
export async function until(what: string, holds: () => boolean): Promise<void> {
  const deadline = Date.now() + 60_000;
  while (!holds()) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting until ${what}.`);
    await sleep(10);
  }
}
