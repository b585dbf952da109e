// Makes tens of thousands of tables in the way that its argument names, and prints the bytes that the world keeps.
import { World, component, derived, onPatch, tag, undoHistory } from 'knockon';
import { heapUsed } from '../heap';

const Facts = component<boolean[]>('Facts');
const bits = Array.from({ length: 30 }, (_, bit) => bit);
const tags = bits.map((bit) => tag(`Tag${bit}`));
const rules = bits.map((bit) => derived(`Rule${bit}`, [Facts], (_, __, facts) => facts[bit] || undefined));
const world = new World({ definitions: rules });

let seed = 1;
const flip = (): boolean => (seed = (seed * 48_271) % 0x7fffffff) > 0x3fffffff;
const apply = (): unknown => world.despawn(world.spawn(Facts(bits.map(flip))));

function applyAll(once = apply): void {
  for (let at = 0; at < 3000; at++) once();
}

const ways: Record<string, () => unknown> = {
  'with an undo history': () => [undoHistory(world), applyAll()],
  'in one transaction that is observed': () => {
    onPatch(world, () => undefined);
    world.onCommit(() => undefined);
    world.transaction(() => applyAll());
  },
  'in one simulation': () => world.simulate(() => applyAll()),
  'in the simulations of one system': () => world.run((ctx) => applyAll(() => ctx.simulate(apply))),
  'with tags, for entities that are all alive at once': () => {
    world.spawnMany(5000, () => tags.filter(flip));
    world.clear();
  },
};

const before = heapUsed();
ways[process.argv[2]]();
console.log(`${heapUsed() - before} ${world.size}`);
