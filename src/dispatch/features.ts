/* eslint-disable import-x/no-restricted-paths -- Only types are imported, so the loop loads none of these. */
import type { World } from '../define/world';
import type { Indexes } from '../indexes/indexes';
import type { Rng } from '../random/rng';
import type { Relations } from '../relations/relations';
import type { Resources } from '../resources/resources';
import type { JournaledValue } from '../store/journaled-map';
import type { Frames } from '../timers/frames';
import type { Timers } from '../timers/timers';

/** The parts of a world that are built on top of the loop. `createEngine` makes them. */
export interface Features {
  readonly world: World;
  readonly rng: Rng;
  readonly frames: Frames;
  readonly timers: Timers;
  readonly indexes: Indexes;
  readonly relations: Relations;
  readonly resources: Resources;
  /** The user's version of the data, as of the last `load`. */
  readonly version: JournaledValue<number>;
}
