// What the benchmark uses of the example. This file is bundled into dist/.
export { models } from '../../examples/processes/models.ts';
