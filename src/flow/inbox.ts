import { type AnyEvent, type Entity, type World, resource } from '../index';
import type { Run } from './run';
import type { StoredFlow } from './state';
import type { AnyStep } from './step';
import { NONE } from './task';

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

/** The journal keeps each version of the inbox. In a linked list, they share their earlier messages. */
interface MessageLink {
  readonly message: Message;
  readonly earlier: MessageLink | undefined;
  /** The highest flow from here back, so that a new flow need not search the whole list. */
  readonly highest: number;
}

function linkOf(message: Message, earlier: MessageLink | undefined): MessageLink {
  return { message, earlier, highest: Math.max(message.flow, earlier?.highest ?? 0) };
}

interface Lists {
  readonly events: readonly Occurrence[];
  readonly followUps: readonly AnyStep<'flow'>[];
}

/**
 * What has yet to reach a flow. It is empty between transactions, so it is never saved. It is in the world all
 * the same, so that a rollback or a simulation takes back what it added.
 */
export const Inbox = resource<Lists & { readonly messages: MessageLink | undefined }>('knockon/Inbox', {
  opaque: true,
  default: { events: [], messages: undefined, followUps: [] },
  format: () => 'work for flows',
});

/** Takes the items of a list from `floor` on. */
export function takeList<K extends keyof Lists>(world: World, key: K, floor = 0): Lists[K] {
  const items: readonly unknown[] = world.resource(Inbox)[key];
  if (items.length === 0) return items as Lists[K];
  if (items.length > floor)
    world.setResource(Inbox, { ...world.resource(Inbox), [key]: items.slice(0, floor) });
  return items.slice(floor) as Lists[K];
}

export function addMessage(world: World, message: Message): void {
  const inbox = world.resource(Inbox);
  world.setResource(Inbox, { ...inbox, messages: linkOf(message, inbox.messages) });
}

/** The messages that wait, or those for one flow, oldest first. */
export function listMessages(world: World, flow?: Entity): readonly Message[] {
  const found: Message[] = [];
  for (let link = world.resource(Inbox).messages; link && link.highest >= (flow ?? 0); link = link.earlier)
    if (flow === undefined || link.message.flow === flow) found.push(link.message);
  return found.reverse();
}

/** Takes out what `listMessages` gives. */
export function takeMessages(world: World, flow?: Entity): readonly Message[] {
  const inbox = world.resource(Inbox);
  if (inbox.messages === undefined) return NONE;
  const taken = listMessages(world, flow);
  if (taken.length === 0) return taken;
  let messages: MessageLink | undefined;
  if (flow !== undefined) {
    for (const message of listMessages(world))
      if (message.flow !== flow) messages = linkOf(message, messages);
  }
  world.setResource(Inbox, { ...inbox, messages });
  return taken;
}
