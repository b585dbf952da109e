import { expectWorld } from '../common/wrong-world';
import { Ctx } from '../context/context';
import type { World, WorldOptions } from '../define/world';
import { Engine } from '../dispatch/engine';
import { Indexes } from '../indexes/indexes';
import { Rng } from '../random/rng';
import { Relations } from '../relations/relations';
import { Resources } from '../resources/resources';
import { JournaledValue } from '../store/journaled-map';
import { Frames } from '../timers/frames';
import { Timers } from '../timers/timers';

/** The key under which a world keeps its engine, for the free functions that work on it. */
export const ENGINE = Symbol('engine');

export function createEngine(world: World, options: WorldOptions): Engine {
  return new Engine(options, Ctx, (engine) => {
    const timers = new Timers(engine);
    return {
      world,
      timers,
      frames: new Frames(engine, timers),
      rng: new Rng(engine, options.seed),
      indexes: new Indexes(engine.store),
      relations: new Relations(engine),
      version: new JournaledValue(engine.store.journal, 1),
      resources: new Resources(engine.store),
    };
  });
}

export function engineOf(world: World): Engine {
  const engine = (world as { [ENGINE]?: Engine } | undefined)?.[ENGINE];
  expectWorld(engine, 'The world', 'made by new World', world);
  return engine;
}

/** The world of a `ctx`, or a world itself. A reader of any other kind has none. */
export function worldOf(reader: object): World | undefined {
  return (reader instanceof Ctx ? reader.engine : (reader as { [ENGINE]?: Engine })[ENGINE])?.features.world;
}
