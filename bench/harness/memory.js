import { setTimeout } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

async function bytesInUse() {
  setFlagsFromString('--expose-gc');
  const gc = runInNewContext('gc');
  // Array buffers are freed on another thread, some time after a collection.
  for (let pass = 0; pass < 3; pass++) {
    gc();
    await setTimeout(20);
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** The bytes of heap and array buffers that the result of `build` keeps alive. `check` then gets that result. */
export async function retainedBytes(build, check) {
  const before = await bytesInUse();
  const result = build();
  const after = await bytesInUse();
  check(result);
  return after - before;
}
