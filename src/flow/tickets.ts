import { Enter, type Entity, Exit, type Fetcher, type Reader, component, index, system } from '../index';
import { markInternal } from '../internal';
import { EntityPool, EntityPools, type Occupancy, type Places, type PoolName, poolKey } from './pool';
import { topPriority, withChange } from './queue-lengths';

export interface StoredTicket extends PoolName {
  readonly flow: Entity;
  readonly priority: number;
  readonly preempt?: true;
}

/** An entity that is one flow's place in a queue. Entity ids rise, so the lowest came first. */
export const Ticket = component<StoredTicket>('knockon/Ticket', {
  copy: false,
  format: ({ flow, pool, of, priority }) =>
    `#${flow} waits for ${pool.name}${of === undefined ? '' : ` of #${of}`} at priority ${priority}`,
});
markInternal([Ticket]);

/** The usual priority needs no new string. */
export const priorityKey = (key: string, priority: number): string =>
  priority === 0 ? key : `${priority}: ${key}`;

const ByQueue = index('knockon/Ticket by queue', Ticket, (ticket) =>
  priorityKey(poolKey(ticket), ticket.priority),
);

/** Up to this many tickets, reading them all costs less than keeping an index up to date. */
const FEW = 12;

export type Tickets = Fetcher<[typeof Ticket]>;

/** An occupancy with no field that says nothing, as it is stored. */
export function occupancyOf(
  held: number,
  queues: Occupancy['queues'],
  served: Entity | undefined,
  returned = 0,
): Occupancy {
  if (held === 0 || returned === 0) return served === undefined ? { held, queues } : { held, queues, served };
  return served === undefined ? { held, queues, returned } : { held, queues, served, returned };
}

/** A pool after a ticket has joined its queue or left it. */
export function withTicket(
  { held, queues, served, returned }: Occupancy,
  ticket: Entity,
  priority: number,
  change: 1 | -1,
): Occupancy {
  return occupancyOf(
    held,
    withChange(queues, priority, change),
    served === ticket ? undefined : served,
    returned,
  );
}

const Joined = Enter(Ticket);

/** A system, so that the counts stay right whatever despawns a ticket. */
export const countTickets = system({
  name: 'knockon/count tickets',
  on: [Joined, Exit(Ticket)],
  run([ticket], ctx) {
    const { pool, of, priority } = ticket;
    const counted = (old: Occupancy): Occupancy =>
      withTicket(old, ctx.entity, priority, ctx.event === Joined ? 1 : -1);
    if (of === undefined) return ctx.setResource(pool, counted(ctx.resource(pool)));
    // `world.clear` may have despawned it first.
    const holder = ctx.find(EntityPools, poolKey(ticket));
    if (holder !== undefined)
      ctx.set(holder, EntityPool, { pool, of, occupancy: counted(ctx.get(holder, EntityPool)!.occupancy) });
  },
});

/** The ticket whose turn it is, in a pool that has a queue. */
export function firstTicket(
  world: Reader,
  tickets: Tickets,
  { pool, of, key }: Places,
  { queues }: Occupancy,
): Entity | undefined {
  const priority = topPriority(queues)!;
  if (tickets.size > FEW) return world.find(ByQueue, priorityKey(key, priority));
  let first: Entity | undefined;
  for (const entity of tickets.entities()) {
    if (first !== undefined && first < entity) continue;
    const ticket = world.get(entity, Ticket)!;
    if (ticket.pool === pool && ticket.of === of && ticket.priority === priority) first = entity;
  }
  return first;
}
