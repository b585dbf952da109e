import { GROUP, type Nested, NestedList, groupsOf } from './nested-list';

type Queue = readonly [priority: number, length: number];

/** A B-tree of queues. The journal keeps every version, and an array of many priorities would fill the memory. */
class ManyQueues extends NestedList<Queue> {
  constructor(
    parts: Nested<Queue>,
    height: number,
    readonly total: number,
  ) {
    super(parts, height);
  }
}

/** How many flows wait for a pool at each priority, highest first. */
export type QueueLengths = readonly Queue[] | ManyQueues;

function firstPriority(part: Nested<Queue> | Queue): number {
  while (typeof part[0] !== 'number') part = part[0];
  return part[0];
}

/** The highest priority at which a flow waits, if any does. */
export function topPriority(queues: QueueLengths): number | undefined {
  if (queues instanceof ManyQueues) return firstPriority(queues.parts);
  return queues.length > 0 ? queues[0][0] : undefined;
}

export function totalLength(queues: QueueLengths): number {
  return queues instanceof ManyQueues ? queues.total : queues.reduce((sum, [, length]) => sum + length, 0);
}

function changed(parts: Nested<Queue>, height: number, priority: number, change: number): Nested<Queue> {
  const result = parts.slice();
  let at = 0;
  if (height === 0) {
    while (at < parts.length && (parts[at] as Queue)[0] > priority) at++;
    const old = at < parts.length && (parts[at] as Queue)[0] === priority ? (parts[at] as Queue)[1] : 0;
    if (old === 0) result.splice(at, 0, [priority, change]);
    else if (old + change === 0) result.splice(at, 1);
    else result[at] = [priority, old + change];
    return result;
  }
  while (at + 1 < parts.length && firstPriority(parts[at + 1]) >= priority) at++;
  const inner = changed(parts[at] as Nested<Queue>, height - 1, priority, change);
  result.splice(at, 1, ...groupsOf(inner, inner.length > GROUP ? GROUP / 2 + 1 : GROUP));
  return result;
}

/** The lengths after one flow has joined a queue or left it. */
export function withChange(queues: QueueLengths, priority: number, change: 1 | -1): QueueLengths {
  let parts = queues instanceof ManyQueues ? queues.parts : queues;
  let height = queues instanceof ManyQueues ? queues.height : 0;
  for (; parts.length > GROUP; height++) parts = groupsOf(parts);
  parts = changed(parts, height, priority, change);
  if (height === 0 || parts.length === 0) return parts as readonly Queue[];
  return new ManyQueues(parts, height, totalLength(queues) + change);
}
