import { checkDefinition, expectThat } from '../common/checks';
import { expectWorld } from '../common/wrong-world';
import {
  Enter,
  type Entity,
  Exit,
  type Fetcher,
  type Reader,
  type Resource,
  component,
  index,
  resource,
  system,
} from '../index';
import { markInternal } from '../internal';
import { type QueueLengths, topPriority, totalLength, withChange } from './queue-lengths';

/** A number of places that flows take turns to hold, such as the tills of a shop. */
export interface Pool {
  readonly kind: 'pool';
  /** Identifies it in errors and saves. */
  readonly name: string;
  /** How many places it has. */
  readonly capacity: number;
}

interface Occupancy {
  readonly held: number;
  readonly queues: QueueLengths;
  /** A ticket that has its place and is about to despawn. It counts in `held`, and still in `queues`. */
  readonly served?: Entity;
}

export class PoolSpec implements Pool {
  readonly kind = 'pool';
  readonly occupancy: Resource<Occupancy>;

  constructor(
    readonly name: string,
    readonly capacity: number,
  ) {
    this.occupancy = resource<Occupancy>(`knockon/pool ${name}`, { default: { held: 0, queues: [] } });
    markInternal([this.occupancy]);
  }
}

export interface StoredTicket {
  readonly flow: Entity;
  readonly pool: Resource<Occupancy>;
  readonly priority: number;
}

/** An entity that is one flow's place in a queue. Entity ids rise, so the lowest came first. */
export const Ticket = component<StoredTicket>('knockon/Ticket', {
  copy: false,
  format: ({ flow, pool, priority }) => `#${flow} waits for ${pool.name} at priority ${priority}`,
});
markInternal([Ticket]);

/** The usual priority needs no new string. */
const queueKey = ({ name }: Resource<Occupancy>, priority: number): string =>
  priority === 0 ? name : `${priority} ${name}`;

const ByQueue = index('knockon/Ticket by queue', Ticket, ({ pool, priority }) => queueKey(pool, priority));

/** Up to this many tickets, reading them all costs less than keeping an index up to date. */
const FEW = 12;

export type Tickets = Fetcher<[typeof Ticket]>;

const Joined = Enter(Ticket);

/** A pool after a ticket has joined its queue or left it. */
export function withTicket(
  { held, queues, served }: Occupancy,
  ticket: Entity,
  priority: number,
  change: 1 | -1,
): Occupancy {
  queues = withChange(queues, priority, change);
  return served === undefined || served === ticket ? { held, queues } : { held, queues, served };
}

/** A system, so that the counts stay right whatever despawns a ticket. */
export const countTickets = system({
  name: 'knockon/count tickets',
  on: [Joined, Exit(Ticket)],
  run([{ pool, priority }], ctx) {
    ctx.setResource(
      pool,
      withTicket(ctx.resource(pool), ctx.entity, priority, ctx.event === Joined ? 1 : -1),
    );
  },
});

/** The ticket whose turn it is, if the pool has a free place. */
export function nextTicket(
  world: Reader,
  tickets: Tickets,
  { occupancy, capacity }: PoolSpec,
): Entity | undefined {
  const { held, queues } = world.resource(occupancy);
  const priority = held < capacity ? topPriority(queues) : undefined;
  if (priority === undefined) return undefined;
  if (tickets.size > FEW) return world.find(ByQueue, queueKey(occupancy, priority));
  let first: Entity | undefined;
  for (const entity of tickets.entities()) {
    if (first !== undefined && first < entity) continue;
    const ticket = world.get(entity, Ticket)!;
    if (ticket.pool === occupancy && ticket.priority === priority) first = entity;
  }
  return first;
}

/**
 * Defines a pool, for `acquire` and `release`.
 *
 * @example
 * const Tills = pool('Tills', { capacity: 3 });
 */
export function pool(name: string, options: { readonly capacity: number }): Pool {
  checkDefinition(name, options, 'capacity');
  const capacity = options?.capacity;
  const valid = (Number.isSafeInteger(capacity) || capacity === Infinity) && capacity >= 1;
  expectThat(valid, `The capacity of the pool ${name}`, 'a whole number from 1 up', capacity);
  return new PoolSpec(name, capacity);
}

/** How many places of a pool are held, and how many flows wait for one. */
export function poolState(reader: Reader, pool: Pool): { readonly held: number; readonly waiting: number } {
  expectWorld(typeof reader?.resource === 'function', 'The reader of poolState', 'a world or a ctx', reader);
  expectThat(pool instanceof PoolSpec, 'The pool of poolState', 'made by pool', pool);
  const { held, queues, served } = reader.resource(pool.occupancy);
  const waiting = totalLength(queues) - (served === undefined ? 0 : 1);
  // A place that was just given back already belongs to the next in the queue, who has yet to continue.
  const passing = Math.max(0, Math.min(waiting, pool.capacity - held));
  return { held: held + passing, waiting: waiting - passing };
}
