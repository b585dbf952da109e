import { afterAll, vi } from 'vitest';

// The next test file runs in the same process, so this one must leave nothing behind. That includes the timers of a
// host or a replica that is still open, which would go on among the next file's fake timers.

const { setTimeout } = globalThis;
const timers: ReturnType<typeof setTimeout>[] = [];

globalThis.setTimeout = new Proxy(setTimeout, {
  apply(target, self, args) {
    const timer = Reflect.apply(target, self, args);
    timers.push(timer);
    return timer;
  },
});

afterAll(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
  vi.unstubAllGlobals();
  globalThis.setTimeout = setTimeout;
  for (const timer of timers) clearTimeout(timer);
});
