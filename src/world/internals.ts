import { expectThat } from '../common/checks';
import type { World, WorldOptions } from '../define/world';
import { Engine } from '../dispatch/engine';
import type { Features } from '../dispatch/hooks';
import { Indexes } from '../indexes/indexes';
import { Dice } from '../random/rng';
import { Relations } from '../relations/relations';
import { Resources } from '../resources/resources';
import { Variable } from '../store/journaled-map';
import { Frames } from '../timers/frames';
import { Timers } from '../timers/timers';

export interface Parts extends Features {
  readonly dice: Dice;
  readonly frames: Frames;
  readonly timers: Timers;
  readonly relations: Relations;
  readonly resources: Resources;
  /** The user's version of the data, as of the last `load`. */
  readonly version: Variable<number>;
}

export type WorldEngine = Engine<Parts>;

/** The key under which a world keeps its engine, for the free functions that work on it. */
export const ENGINE = Symbol('engine');

export function assemble(world: World, options: WorldOptions): WorldEngine {
  return new Engine<Parts>(options, (engine) => {
    const timers = new Timers(engine);
    return {
      world,
      timers,
      frames: new Frames(engine, timers),
      dice: new Dice(engine, options.seed),
      indexes: new Indexes(engine.store),
      relations: new Relations(engine),
      version: new Variable(engine.store.journal, 1),
      resources: new Resources(engine.store),
    };
  });
}

export function engineOf(world: World): WorldEngine {
  const engine = (world as { [ENGINE]?: WorldEngine } | undefined)?.[ENGINE];
  expectThat(engine, 'The world', 'made by new World', world);
  return engine;
}
