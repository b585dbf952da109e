import { createRequire } from 'node:module';

/** Loads a package of the benchmarks. This file runs from a folder in `.tmp/bench-server`. */
export const requirePeer = createRequire(new URL('../../../bench/package.json', import.meta.url));
