import { type AnyEvent, type Entity, type World, resource } from '../index';
import type { Run } from './run';
import type { StoredFlow } from './state';
import type { AnyStep } from './step';

/** An event that some flow may be waiting for. */
export interface Occurrence {
  readonly event: AnyEvent;
  readonly payload: unknown;
  readonly entity: Entity | undefined;
  /** Whether it has come to this entity from a descendant. */
  readonly bubbled: boolean;
}

/** Work for a flow that cannot take it just now, since it is in the middle of a step. */
export interface Message {
  readonly flow: Entity;
  readonly work: (run: Run) => void;
  /** For a flow that has been despawned: the state that it had. */
  readonly lastState?: StoredFlow;
}

interface Lists {
  readonly events: readonly Occurrence[];
  readonly messages: readonly Message[];
  readonly followUps: readonly AnyStep<'flow'>[];
}

/**
 * What has yet to reach a flow. It is empty between transactions, so it is never saved. It is in the world all
 * the same, so that a rollback or a simulation takes back what it added.
 */
export const Inbox = resource<Lists>('knockon/Inbox', {
  opaque: true,
  default: { events: [], messages: [], followUps: [] },
  format: () => 'work for flows',
});

export function setList<K extends keyof Lists>(world: World, key: K, items: Lists[K]): void {
  world.setResource(Inbox, { ...world.resource(Inbox), [key]: items });
}

/** Takes the items of a list from `floor` on. */
export function takeList<K extends keyof Lists>(world: World, key: K, floor = 0): Lists[K] {
  const items: readonly unknown[] = world.resource(Inbox)[key];
  if (items.length === 0) return items as Lists[K];
  if (items.length > floor) setList(world, key, items.slice(0, floor) as Lists[K]);
  return items.slice(floor) as Lists[K];
}

export function takeMessages(world: World, flow: Entity): readonly Message[] {
  const { messages } = world.resource(Inbox);
  if (messages.length === 0) return messages;
  const others = messages.filter((message) => message.flow !== flow);
  if (others.length < messages.length) setList(world, 'messages', others);
  return messages.filter((message) => message.flow === flow);
}
