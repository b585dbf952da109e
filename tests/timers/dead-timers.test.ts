import { describe, expect, test } from 'vitest';
import { World, advance, checksum, load, nextDue, record, replay, save, undoHistory } from 'knockon';
import { ChildOf, Damage, Ping, on } from '../support';

/** A bomb is due at 1,000, and is despawned with its owner at 1. */
function setUp(every?: number) {
  const create = () =>
    new World({
      systems: [on(Damage, (_, ctx) => ctx.despawn(ctx.entity))],
      definitions: [ChildOf, Ping],
      seed: 1,
    });
  const world = create();
  const owner = world.spawn();
  const bomb = world.spawn(ChildOf(owner));
  world.schedule({ time: 1000, every }, Damage, { amount: 1 }, bomb);
  world.schedule({ time: 1 }, Damage, { amount: 1 }, owner);
  return { create, world, owner, bomb };
}

describe('a timer whose entity is dead', () => {
  test.each([undefined, 5])('does not move the clock, and is gone at the end (every: %s)', (every) => {
    const { world } = setUp(every);
    expect(advance(world, Infinity)).toMatchObject({ ok: true, value: { elapsed: 1 } });
    expect([world.elapsed, world.frame, world.timers()]).toEqual([1, 1, []]);
  });

  test('gets no frame of its own on the way to a later time', () => {
    const { world } = setUp();
    world.schedule({ time: 1500 }, Ping);
    advance(world, 2000);
    expect([world.frame, world.timers()]).toEqual([3, []]);
  });

  test('is not the next that is due, however many there are', () => {
    const world = new World();
    for (let time = 50; time > 0; time--) world.schedule({ time }, Damage, { amount: 1 }, world.spawn());
    const times = world
      .query()
      .entities()
      .reverse()
      .map((entity) => [nextDue(world), world.despawn(entity)][0]);
    expect(times).toEqual(Array.from({ length: 50 }, (_, at) => at + 1));
    expect(nextDue(world)).toBeUndefined();
  });

  test('counts again once a rollback or an undo brings the entity back', () => {
    const { world, owner } = setUp();
    const history = undoHistory(world);
    expect(world.simulate(() => [world.despawn(owner), nextDue(world)][1])).toBeUndefined();
    expect(nextDue(world)).toBe(1);
    advance(world, Infinity);
    while (history.undo());
    expect([nextDue(world), world.timers().length]).toEqual([1, 2]);
  });

  test('stays in a save until a frame passes it, as the checksums of stored recordings need', () => {
    const { create, world } = setUp();
    advance(world, 2);
    const loaded = create();
    load(loaded, save(world));
    expect([loaded.timers().length, nextDue(loaded)]).toEqual([1, undefined]);
    loaded.tick(1000);
    expect(loaded.timers()).toEqual([]);
  });

  test('is replayed as it was recorded', () => {
    const { create, world } = setUp();
    const recorder = record(world);
    advance(world, Infinity);
    const copy = create();
    replay(copy, recorder.text());
    expect(checksum(copy)).toBe(checksum(world));
  });
});
