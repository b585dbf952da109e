import type { EntryList } from '../structural/insert';
import type { Removal } from '../structural/remove';
import type { Entity } from '../common/definition';
import type { AnyComponent, Relation } from '../define/component';
import { BareEntry, type Entry, type EntrySpec, entry } from '../define/entry';
import type { Outcome } from '../define/outcome';
import type { ResourceSpec } from '../define/resource';
import type { World } from '../define/world';
import type { Action } from '../dispatch/action';
import { EventRoute } from '../dispatch/routes';
import { advance, frameAt } from '../timers/advance';

/** The name of a method of `World` (or `advance` or `singleFrame`, for one frame of `advance`), and its arguments. Each entry among them is the arguments of `entryOf`. */
export type RecordedCall = [method: string, ...args: unknown[]];

type Describe = (entity: Entity, payload: never) => unknown[] | undefined;

/** An opaque value cannot be written down. */
function pairs(batch: EntryList, ...ahead: unknown[]): unknown[] | undefined {
  const entries = [batch].flat();
  if (entries.some(({ component }) => component.opaque)) return undefined;
  const options = (item: EntrySpec): object[] => {
    if (item.position !== undefined) return [{ position: item.position }];
    return item instanceof BareEntry ? [{ requires: false }] : [];
  };
  return [...ahead, ...entries.map((item) => [item.component, item.value, ...options(item)])];
}

const payloadOnly: Describe = (_, payload) => [payload];

/** For each action that can be made again, the arguments of its call. */
const ARGUMENTS: Readonly<Record<string, Describe>> = {
  spawn: (_, batch: EntryList) => pairs(batch),
  insert: (entity, batch: EntryList) => pairs(batch, entity),
  pushEvent: (entity, event: EntrySpec) => pairs(event, entity),
  remove: (entity, removal: Removal) => [entity, ...[removal].flat().map(({ spec }) => spec)],
  despawn: (entity) => [entity],
  clear: () => [],
  setResource: (_, args: [ResourceSpec, unknown]) => (args[0].opaque ? undefined : args),
  removeResource: (_, resource: ResourceSpec) => (resource.opaque ? undefined : [resource]),
  schedule: (_, args: unknown[]) => args,
  addSystem: (_, systems: unknown[]) => systems,
  tick: payloadOnly,
  advance: payloadOnly,
  singleFrame: payloadOnly,
  unschedule: payloadOnly,
  removeSystem: payloadOnly,
  enable: payloadOnly,
  disable: payloadOnly,
  register: payloadOnly,
  unregister: payloadOnly,
};

/** Where the entries begin among a method's arguments. */
const FIRST_ENTRY: Readonly<Record<string, number>> = { spawn: 0, insert: 1, pushEvent: 1 };

/** The call behind an action, or `undefined` if it cannot be made again from data, as a `run` cannot. */
export function describeCall(action: Action, entity: Entity, payload: unknown): RecordedCall | undefined {
  if (action instanceof EventRoute) {
    return action.event.targeted
      ? ['sendTo', entity, action.event, payload]
      : ['send', action.event, payload];
  }
  const args = ARGUMENTS[action.method]?.(entity, payload as never);
  return args && [action.method, ...args];
}

/** Whether a call changes the rules, which no patch holds. */
export function setsUp(call: RecordedCall | undefined): boolean {
  return /^(addSystem|removeSystem|enable|disable|register)$/.test(call?.[0] ?? '');
}

export function isCall(call: unknown): call is RecordedCall {
  if (!Array.isArray(call) || typeof call[0] !== 'string') return false;
  const [method, ...args] = call as RecordedCall;
  if (method !== 'send' && method !== 'sendTo' && !Object.hasOwn(ARGUMENTS, method)) return false;
  return args.slice(FIRST_ENTRY[method] ?? args.length).every(Array.isArray);
}

function entryOf(
  component: AnyComponent,
  value: unknown,
  options?: { position?: number; requires?: boolean },
): Entry {
  return options?.position !== undefined && component?.kind === 'relation'
    ? (component as Relation).at(value as Entity, options.position)
    : entry(component, value, options);
}

export function makeCall(world: World, [method, ...args]: RecordedCall): Outcome<unknown> | number {
  if (method === 'advance') return frameAt(world, args[0] as number);
  if (method === 'singleFrame') return advance(world, { to: args[0] as number, singleFrame: true });
  const first = FIRST_ENTRY[method] ?? args.length;
  const real = args.map((arg, at) => (at < first ? arg : entryOf(...(arg as [AnyComponent, unknown]))));
  return (world as unknown as Record<string, (...args: unknown[]) => Outcome<unknown> | number>)[method](
    ...real,
  );
}
