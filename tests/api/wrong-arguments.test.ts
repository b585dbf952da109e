import { Server, Socket } from 'node:net';
import {
  KnockonError,
  World,
  component,
  edge,
  entityEvent,
  globalEvent,
  index,
  resource,
  save,
  system,
} from 'knockon';
import { createHost, game, memoryStore } from 'knockon/server';
import { createElement } from 'react';
import { renderToString } from 'react-dom/server';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { entries } from '../../scripts/entries';

type Callable = (...args: unknown[]) => unknown;

const Health = component('Health', { default: { hp: 1 } });
const Score = resource('Score', { default: 0 });
const ByHealth = index('ByHealth', Health, ({ hp }) => hp);
const Ping = globalEvent('Ping');
const Poke = entityEvent('Poke');
const rule = system({ name: 'rule', on: Ping, run() {} });
const duel = game({ name: 'duel', setup() {}, systems: [], commands: [], shares: [] });
const emptySave = save(new World());

function newWorld(): World {
  const world = new World({ systems: [rule], seed: 1, compile: false });
  world.spawn(Health());
  return world;
}

/** Each is made again for each call. The number is also a live entity. */
const WRONG: Record<string, () => unknown> = {
  undefined: () => undefined,
  null: () => null,
  "'text'": () => 'text',
  1: () => 1,
  '{}': () => ({}),
  ByHealth: () => ByHealth,
};

/** These get past the check of one argument, so that the check of the next is reached. */
const PLAUSIBLE: Record<string, () => unknown> = {
  world: newWorld,
  Health: () => Health,
  Score: () => Score,
  Ping: () => Ping,
  Poke: () => Poke,
  rule: () => rule,
  duel: () => duel,
  host: () => createHost(duel, { store: memoryStore() }),
  emptySave: () => emptySave,
  '[]': () => [],
  '[1]': () => [1],
  '{ frames: 1 }': () => ({ frames: 1 }),
  '() => {}': () => () => {},
};

const ARGUMENTS = { ...WRONG, ...PLAUSIBLE };

const ALL = Object.keys(WRONG);
const NAMED = ["'text'"];

/** Those of the wrong values that are right as the only argument of a function. Every other must be refused. */
const ACCEPTED: Record<string, string[]> = {
  ...each('isDefinition equalValues formatValue encodeValue', ALL),
  // These take no argument.
  ...each('memoryStore ruleCoverage', ALL),
  ...each(
    'world.clear world.compact world.dispose world.systems world.resources world.timers world.stats',
    ALL,
  ),
  // What is not a live id reads as absent.
  ...each('world.isAlive world.componentsOf world.inspect world.named world.unschedule', ALL),
  ...each('Name component tag relation edge eventComponent resource globalEvent entityEvent choice', NAMED),
  // A step of a flow is checked when it begins, so that the error can name the flow: see flow/mistakes.test.ts.
  ...each('act sleep until all race autoAnswer acquire release again choose chooseMany chooseNumber', ALL),
  ...each('waitFor preempted', ALL),
  ...each('World given randomBot', ['undefined', '{}']),
  ...each('world.tick manualClock', ['undefined', '1']),
  ...each('world.spawnMany world.insert world.remove world.despawn', ['1']),
  ...each('world.register world.unregister world.lookup world.find', ['ByHealth']),
};

function each(names: string, accepted: string[]): Record<string, string[]> {
  return Object.fromEntries(names.split(' ').map((name) => [name, accepted]));
}

/** What a call throws, or what its promise is rejected with at once. */
async function errorOf(call: () => unknown): Promise<unknown> {
  try {
    const result = call();
    if (result instanceof Promise)
      await Promise.race([result, new Promise((resolve) => setImmediate(resolve))]);
    return undefined;
  } catch (error) {
    return error;
  }
}

/** If these all give one error, an earlier argument was refused, and there is no need to try the others. */
const PROBES = ['undefined', '1', '{}', '() => {}', 'Health', 'emptySave', 'world'];

/** Tries each argument in each place. Gives one call for each error that is not ours. */
async function rawErrors(fn: Callable, arity: number): Promise<string[]> {
  const found = new Map<string, string>();
  const explored = new Set<string>();
  async function attempt(names: string[]): Promise<string> {
    const error = await errorOf(() => fn(...names.map((name) => ARGUMENTS[name]())));
    const raw = error instanceof KnockonError ? error.code === 'system-threw' : error !== undefined;
    if (raw && !found.has(String(error))) found.set(String(error), names.join(', '));
    return error === undefined ? '' : String(error);
  }
  async function extend(names: string[]): Promise<void> {
    const errors: string[] = [];
    for (const name of PROBES) errors.push(await attempt([...names, name]));
    if (names.length > 0 && errors[0] !== '' && new Set(errors).size === 1) return;
    const behaviour = [names.length, ...errors].join();
    if (explored.has(behaviour)) return;
    explored.add(behaviour);
    for (const name of Object.keys(ARGUMENTS))
      await (names.length + 1 < arity ? extend : attempt)([...names, name]);
  }
  await extend([]);
  return Array.from(found, ([error, call]) => `(${call}) ${error}`);
}

/** A hook can be called only while a component renders. */
const inRender =
  (hook: Callable): Callable =>
  (...args) =>
    renderToString(createElement(() => (hook(...args), null)));

function check(functions: [name: string, fn: Callable, arity: number][]): void {
  test.each(functions)('%s throws no error but a KnockonError', async (name, fn, arity) => {
    expect(await rawErrors(fn, Math.min(arity + 1, 3))).toEqual([]);
    const accepted = [];
    for (const wrong of ALL)
      if ((await errorOf(() => fn(WRONG[wrong]()))) === undefined) accepted.push(wrong);
    expect(new Set(accepted)).toEqual(new Set(ACCEPTED[name]));
  });
}

beforeAll(() => {
  // A missing check must fail the test, and never open a port or a connection.
  const refuse = (): never => {
    throw new Error('Wrong arguments reached the network');
  };
  vi.spyOn(Server.prototype, 'listen').mockImplementation(refuse);
  vi.spyOn(Socket.prototype, 'connect').mockImplementation(refuse);
  vi.stubGlobal('fetch', refuse);
  vi.useFakeTimers({ toFake: ['setTimeout', 'setInterval'] });
});

afterAll(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

const modules = await Promise.all(
  entries.map(async ({ specifier }) => [specifier, (await import(specifier)) as object] as const),
);

describe.each(modules)('given wrong arguments, in %s,', (_, exported) => {
  const functions = Object.entries(exported).filter(
    ([, value]) => typeof value === 'function' && value !== KnockonError,
  );
  check(
    functions.map(([name, fn]) => {
      const isClass = /^class\b/.test(String(fn));
      if (/^use[A-Z]/.test(name)) return [name, inRender(fn), fn.length];
      return [name, isClass ? (...args) => new fn(...args) : fn, fn.length];
    }),
  );
});

describe('given wrong arguments,', () => {
  const methods = [World.prototype, Object.getPrototypeOf(World.prototype)]
    .flatMap((prototype) => Object.entries(Object.getOwnPropertyDescriptors(prototype)))
    .filter(
      ([name, { value }]) => typeof value === 'function' && !['constructor', 'readable'].includes(name),
    );
  check(
    methods.map(([name, { value }]) => [
      `world.${name}`,
      (...args) => value.apply(newWorld(), args),
      value.length,
    ]),
  );
});

describe('given wrong arguments, the methods of an edge', () => {
  const Threat = edge('Threat');
  const methods = { set: 3, update: 3, delete: 2, get: 2, find: 2, from: 1, to: 1, ends: 1 };

  test.each(Object.entries(methods))('%s throws no error but a KnockonError', async (name, arity) => {
    const method = Threat[name];
    expect(await rawErrors(method, 3)).toEqual([]);
    expect(await rawErrors((...args) => method(newWorld(), ...args), arity)).toEqual([]);
    for (const wrong of ALL) {
      const asSource = () => method(WRONG[wrong](), 1, 1, name === 'update' ? () => 1 : 1);
      expect(await errorOf(asSource), wrong).toMatchObject({ code: 'bad-argument' });
      if (wrong === '1') continue;
      const asEntity = () => method(newWorld(), WRONG[wrong](), 1, name === 'update' ? () => 1 : 1);
      expect(await errorOf(asEntity), wrong).toMatchObject({ code: 'bad-argument' });
    }
  });

  test.each([{ symmetric: 1 }, { format: 'text' }, { default: 0 }])('the option %o is refused', (options) => {
    expect(() => edge('Knows', options as never)).toThrow(new RegExp(Object.keys(options)[0]));
  });
});
