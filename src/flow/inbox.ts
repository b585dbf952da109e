import { AppendList, type List } from '../common/append-list';
import { type AnyEvent, type Context, type Entity, type World, resource } from '../index';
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
  readonly events: List<Occurrence>;
  readonly followUps: List<AnyStep<'flow'>>;
}

/**
 * What has yet to reach a flow. It is empty between transactions, so it is never saved. It is in the world all
 * the same, so that a rollback or a simulation takes back what it added.
 */
export const Inbox = resource<Lists & { readonly messages: MessageLink | undefined }>('knockon/Inbox', {
  opaque: true,
  default: { events: NONE, messages: undefined, followUps: NONE },
  format: () => 'work for flows',
});

type ItemOf<K extends keyof Lists> = Lists[K] extends List<infer T> ? T : never;

export function addItem<K extends keyof Lists>(ctx: Context, key: K, item: ItemOf<K>): void {
  const inbox = ctx.resource(Inbox);
  ctx.setResource(Inbox, { ...inbox, [key]: AppendList.after<unknown>(inbox[key], item) });
}

/** Takes the items that were added to a list since it was `earlier`. */
export function takeList<K extends keyof Lists>(
  world: World,
  key: K,
  earlier: Lists[K] = NONE,
): readonly ItemOf<K>[] {
  const inbox = world.resource(Inbox);
  const list = inbox[key] as AppendList<ItemOf<K>>;
  if (list.length <= earlier.length) return NONE;
  world.setResource(Inbox, { ...inbox, [key]: earlier });
  return list.itemsAfter(earlier as List<ItemOf<K>>)!;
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
