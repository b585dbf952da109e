import {
  type AnyEvent,
  type Entity,
  type Reader,
  type System,
  component,
  defer,
  index,
  system,
} from '../index';
import { markInternal } from '../internal';
import { Inbox, addItem, type Occurrence, listMessages, takeList } from './inbox';
import type { Run } from './run';
import type { Scheduler } from './scheduler';
import { type Task, tasksIn } from './task';
import type { TaskTree } from './tree';

/** An entity that is one `until` of one flow, so that an event finds its flows without looking at the others. */
export const EventWaiter = component<{ flow: Entity; event: string; entity?: Entity }>('knockon/Listener', {
  copy: false,
  format: ({ flow, event, entity }) =>
    `#${flow} waits for ${event}${entity === undefined ? '' : ` on #${entity}`}`,
});
markInternal([EventWaiter]);

const keyOf = (event: string, entity: Entity | undefined): string => `${entity ?? 'any'} ${event}`;
const ByEvent = index('knockon/Listener by event', EventWaiter, ({ event, entity }) => keyOf(event, entity));

export function listen({ scheduler, entity: flow }: Run, { step }: Task<'until'>): Entity {
  const { entity } = step.details;
  const event = step.subject.name;
  return scheduler.spawn(EventWaiter(entity === undefined ? { flow, event } : { flow, event, entity }));
}

/** In the order that they began to wait. */
function listenersOf(world: Reader, { event, entity, bubbled }: Occurrence): readonly Entity[] {
  const anywhere = bubbled ? [] : world.lookup(ByEvent, keyOf(event.name, undefined));
  const here = entity === undefined ? [] : world.lookup(ByEvent, keyOf(event.name, entity));
  return here.length === 0 ? anywhere : [...anywhere, ...here].sort((a, b) => a - b);
}

function matches(
  task: Task<'until'>,
  world: Reader,
  { event, payload, entity, bubbled }: Occurrence,
): boolean {
  const { subject, details } = task.step;
  if (task.wait === undefined || subject !== event) return false;
  if (details.entity === undefined ? bubbled : details.entity !== entity) return false;
  try {
    return details.where === undefined || details.where(payload, world, entity);
  } catch (error) {
    return task.rethrow(error);
  }
}

/** The `until` steps that an event ends, among those that began to wait no later than `newest`. */
function tasksFor({ root }: TaskTree, world: Reader, occurrence: Occurrence, newest: number): Task[] {
  return tasksIn(root).filter(
    (task) => task.is('until') && task.wait! <= newest && matches(task, world, occurrence),
  );
}

function finishAll(run: Run, tasks: Task[], payload: unknown): void {
  for (const task of tasks.reverse()) run.next(() => run.finish(task, run.keep(task, 'payload', payload)));
}

/** Gives the events that have come to the flows that wait for them, in the order that they came. */
export class EventDelivery {
  /** The events that are being given to flows, oldest first, each with the last `until` that was waiting for it. */
  readonly #delivering: { readonly occurrence: Occurrence; readonly newest: number }[] = [];

  constructor(private readonly scheduler: Scheduler) {}

  deliver(): void {
    const { world } = this.scheduler;
    if (world.resource(Inbox).events.length === 0) return;
    for (const occurrence of takeList(world, 'events')) this.#deliverToAll(occurrence);
  }

  #deliverToAll(occurrence: Occurrence): void {
    const { scheduler } = this;
    const { world } = scheduler;
    const waiters = listenersOf(world, occurrence);
    // A flow that has yet to read an earlier message may be waiting for this event by then.
    const behind = new Set(listMessages(world).map(({ flow }) => flow));
    const flows = [...new Set([...waiters.map((waiter) => world.get(waiter, EventWaiter)!.flow), ...behind])];
    for (const flow of flows) if (scheduler.isBusy(flow)) this.#deliverTo(flow, occurrence);
    this.#delivering.push({ occurrence, newest: waiters.at(-1) ?? 0 });
    try {
      for (const flow of flows) {
        if (scheduler.isBusy(flow)) continue;
        if (behind.has(flow)) this.#deliverTo(flow, occurrence);
        else this.#deliverInOrder(flow);
      }
    } finally {
      this.#delivering.pop();
    }
  }

  /** One flow's reaction to an event may send another. The flows that have yet to see the first get it first. */
  #deliverInOrder(flow: Entity): void {
    const { scheduler } = this;
    let continued = false;
    for (const { occurrence, newest } of this.#delivering) {
      const tree = scheduler.treeOf(flow);
      const limit: number = continued ? Infinity : newest;
      if (tree === undefined || tasksFor(tree, scheduler.world, occurrence, limit).length === 0) continue;
      this.#deliverTo(flow, occurrence, limit);
      continued = true;
    }
  }

  #deliverTo(flow: Entity, occurrence: Occurrence, newest = Infinity): void {
    this.scheduler.send(flow, (run) =>
      finishAll(run, tasksFor(run.tree, run.world, occurrence, newest), occurrence.payload),
    );
  }
}

/** A system that notes an event for the flows. It runs last, so that it sees the final payload. */
export function noticeEvent(event: AnyEvent, later: Parameters<typeof defer>[1]): System {
  return system({
    name: `knockon/until ${event.name}`,
    on: event,
    priority: -Infinity,
    run(payload, ctx) {
      const inbox = ctx.resource(Inbox);
      const occurrence = { event, payload, entity: ctx.entity, bubbled: ctx.entity !== ctx.origin };
      if (!inbox.messages && inbox.events.length + listenersOf(ctx, occurrence).length === 0) return;
      addItem(ctx, 'events', occurrence);
      defer(ctx, later, { name: 'continue flows' });
    },
  });
}
