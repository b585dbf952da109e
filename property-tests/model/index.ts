/**
 * A second Knockon, written to be plainly right: it scans for every answer, recurses, and copies its whole
 * state to roll back. It has only what random programs use.
 */
export * from './definitions';
export { World } from './world';
