import { bundle } from './bundle.js';
import { cascade } from './cascade.js';
import { chess } from './chess.js';
import { childrenWorkloads } from './children.js';
import { derivedWorkloads } from './derived.js';
import { ecsWorkloads } from './ecs.js';
import { flowWorkloads } from './flows.js';
import { idleSystems } from './idle-systems.js';
import { lookup } from './lookup.js';
import { memoryWorkloads } from './memory.js';
import { move } from './move.js';
import { pricing } from './pricing.js';
import { queue } from './queue.js';
import { rollbackWorkloads } from './rollback.js';
import { savingWorkloads } from './saving.js';
import { threadWorkloads } from './threads.js';

/**
 * @typedef {import('../harness/session.js').Trial} Trial
 *
 * @typedef {object} Row
 * @property {string} of A contender.
 * @property {string | string[]} [beside] Its rival, or several of which the fastest counts.
 *
 * @typedef {object} Workload
 * @property {string} name
 * @property {Record<string, (scale: number) => Trial | Promise<Trial>>} contenders Each imports its own peer.
 * @property {Record<string, () => string | undefined>} [optional] For a contender that may be missing: why it is.
 * @property {Row[]} rows
 * @property {string} [unit] What the figure counts, if not operations.
 * @property {boolean} [slow] An operation may take seconds: one is the warm-up, and three rounds are the most.
 * @property {boolean} [once] The figure is a size, and is taken once.
 */

/** @type {Workload[]} */
export const workloads = [
  ...ecsWorkloads,
  ...threadWorkloads,
  cascade,
  move,
  pricing,
  chess,
  ...flowWorkloads,
  queue,
  ...derivedWorkloads,
  ...rollbackWorkloads,
  idleSystems,
  lookup,
  ...childrenWorkloads,
  ...savingWorkloads,
  ...memoryWorkloads,
  bundle,
];
