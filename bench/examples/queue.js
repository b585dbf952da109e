// What the benchmark uses of the example. This file is bundled into dist/.
export { Totals, createQueue } from '../../examples/queue/model.ts';
