import { expect } from 'vitest';
import {
  type AnyEvent,
  type Entity,
  type ErrorCode,
  KnockonError,
  type Outcome,
  type System,
  type SystemContext,
  type World,
  component,
  entityEvent,
  globalEvent,
  packed,
  relation,
  resource,
  system,
  tag,
} from 'knockon';

export const Health = component('Health', { default: { hp: 10 } });
export const Armor = component<{ rating: number }>('Armor');
export const Bag = component('Bag', { default: { items: [] as string[] } });
export const Gold = component<number>('Gold');
export const Position = packed('Position', { x: 'f64', y: 'f64' });
export const Velocity = packed('Velocity', { x: 'f64', y: 'f64' });
export const Ghost = tag('Ghost');
export const ChildOf = relation('ChildOf', { onTargetDespawn: 'despawn' });
export const Likes = relation('Likes');
export const Score = resource('Score', { default: { points: 0 } });
export const Ping = globalEvent('Ping');
export const Pong = globalEvent('Pong');
export const Say = globalEvent<string>('Say');
export const Damage = entityEvent<{ amount: number }>('Damage');

/** The options that must not change what a correct program does. */
export const modes = [
  { strict: true, compile: true },
  { strict: true, compile: false },
  { strict: false, compile: true },
  { strict: false, compile: false },
];

let ruleCount = 0;

/** A system with a name of its own, for tests in which the name does not matter. */
export function on<E extends AnyEvent>(
  event: E,
  run: (payload: E['~types']['payload'], ctx: SystemContext<E>) => unknown,
): System {
  return system({ name: `rule${++ruleCount}`, on: event, run: (payload, ctx) => void run(payload, ctx) });
}

/** The value of an outcome that must have been accepted. */
export function valueOf<T>(outcome: Outcome<T>): T {
  if (!outcome.ok) throw new Error(`Expected it to be accepted, but got ${outcome.reason}`);
  return outcome.value;
}

/** The error that `fn` must throw, with this code. */
export function failure(code: ErrorCode, fn: () => unknown): KnockonError {
  try {
    fn();
  } catch (error) {
    expect(error).toBeInstanceOf(KnockonError);
    expect((error as KnockonError).code, (error as KnockonError).message).toBe(code);
    return error as KnockonError;
  }
  throw new Error(`Expected the error ${code}, but nothing was thrown`);
}

/** What can be seen of a world, row order and the next id and roll included. */
export function stateOf(world: World) {
  const entities = world.query().entities();
  return {
    rows: entities.map((entity: Entity) => [entity, structuredClone(world.inspect(entity))]),
    links: entities.map((entity) => [world.related(entity, ChildOf), world.related(entity, Likes)]),
    score: world.hasResource(Score) && structuredClone(world.resource(Score)),
    systems: world.systems().map((member) => [member.name, world.isEnabled(member)]),
    timers: world.timers().map(({ id, due }) => [id, due]),
    clock: [world.frame, world.elapsed],
    next: world.simulate(() =>
      world.run((ctx) => [ctx.spawn(), ctx.random.float(), ctx.schedule({ frames: 1 }, Ping)]),
    ),
  };
}
