import type { Rows } from 'knockon/parallel';

/** Every particle, sorted into square cells, so that those near a point are quick to find. */
export interface Grid {
  /** How far a particle sees, which is also the side of a cell. */
  radius: number;
  columns: number;
  rows: number;
  /** For each cell, the index of its first particle. One more item marks the end. */
  starts: Uint32Array;
  /** Four numbers for each particle: its position, then its velocity. */
  particles: Float32Array;
}

type Vectors = { x: Float32Array; y: Float32Array };

export function steer(rows: Rows<{ dt: number; grid: Grid }>, velocity: Vectors, position: Vectors): void;
