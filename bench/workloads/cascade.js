// A sends 5 B, each B 5 C and each C 5 D, and all are handled.
import assert from 'node:assert/strict';
import * as emitter from '../contenders/cascade/emitter.js';
import * as knockon from '../contenders/cascade/knockon.js';
import { scaled } from '../harness/sizes.js';
import { withVariants } from '../harness/variants.js';

function open({ create }, scale, settings) {
  // It is the number of events that grows with the scale.
  const fanOut = scaled(5, Math.cbrt(scale));
  const heard = new Float64Array(4);
  return {
    run: create(fanOut, heard, settings),
    check(operations) {
      const expected = [0, 1, 2, 3].map((level) => operations * fanOut ** level);
      assert.deepEqual([...heard], expected);
    },
  };
}

export const cascade = {
  name: 'cascade',
  contenders: {
    ...withVariants('knockon', (scale, options) => open(knockon, scale, options)),
    mitt: async (scale) => open(emitter, scale, (await import('mitt')).default()),
    eventemitter3: async (scale) => open(emitter, scale, new (await import('eventemitter3')).EventEmitter()),
  },
  rows: [
    { of: 'knockon', beside: 'mitt' },
    { of: 'knockon', beside: 'eventemitter3' },
  ],
};
