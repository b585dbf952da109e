import { World, component, globalEvent, packed, resource, save, system } from 'knockon';
import { expect, test } from 'vitest';
import { beforeCommit } from '../../src/internal';

const Health = component('Health');
const Place = packed('Place', { x: 'i32' });
const Hits = resource('Hits', { default: 0 });
const Hit = globalEvent('Hit');

const hit = system({
  name: 'hit',
  on: Hit,
  run(knight, ctx) {
    const left = ctx.get(knight, Health) - 1;
    ctx.setResource(Hits, ctx.resource(Hits) + 1);
    ctx.set(knight, Health, left);
    ctx.mut(knight, Place).x++;
    if (left > 0) ctx.send(Hit, knight);
    else ctx.despawn(knight);
  },
});

function fight() {
  const world = new World({ systems: [hit] });
  return { world, knight: world.spawn(Health(3), Place({ x: 0 })) };
}

test('the record of a commit gives the state before each of its events, and then the last state again', () => {
  const { world, knight } = fight();
  const seen = [];
  const look = () =>
    seen.push([world.resource(Hits), world.get(knight, Health), world.get(knight, Place)?.x]);
  beforeCommit(
    world,
    new Set([Hit]),
    ({ timeline, atEach }) => {
      atEach(
        timeline.filter(({ kind }) => kind === 'start'),
        look,
      );
      look();
    },
    [Hit],
  );
  world.send(Hit, knight);
  expect(seen).toEqual([
    [0, 3, 0],
    [1, 2, 1],
    [2, 1, 2],
    [3, undefined, undefined],
  ]);
});

test('a hook that throws, even at an earlier state, rolls the transaction back, and no listener is told', () => {
  const { world, knight } = fight();
  const [before, told] = [save(world), []];
  world.onCommit((commit) => told.push(commit));
  world.on(Hit, (payload) => told.push(payload));
  beforeCommit(
    world,
    new Set([Hit]),
    ({ timeline, atEach }) =>
      atEach(
        timeline.filter(({ kind }) => kind === 'start'),
        () => expect.unreachable('No.'),
      ),
    [Hit],
  );
  expect(() => world.send(Hit, knight)).toThrow('No.');
  expect([save(world), told]).toEqual([before, []]);
});
