import {
  type Entity,
  Name,
  component,
  derived,
  entityEvent,
  globalEvent,
  mut,
  relation,
  resource,
  system,
} from 'knockon';
import { connect, createDisplay, prediction } from 'knockon/client';
import { act, choice, choose, flow, race, start } from 'knockon/flow';
import { command, createHost, game, manualClock, memoryStore, share } from 'knockon/server';
import { onTestFinished } from 'vitest';
import { z } from 'zod';
import { heldLink, settle, stateOf } from './link';

export const Health = component('Health', { default: { hp: 5 } });
export const Power = derived('Power', [Health], (_world, _entity, { hp }) => hp * 2);
export const In = relation('In', { onTargetDespawn: 'despawn' });
export const Score = resource('Score', { default: 0 });
/** Nobody is sent these three. */
export const Armour = component<number>('Armour');
export const Secret = resource('Secret', { default: 0 });
export const IsLocked = resource('IsLocked', { default: false });

/** Each event has the `tag` of the move that caused it, so that a test can tell events apart. */
type Tagged<T = unknown> = T & { tag: number };
export const Struck = entityEvent<Tagged>('Struck');
export const Damage = entityEvent<Tagged<{ amount: number }>>('Damage');
export const Died = entityEvent<Tagged>('Died');
export const Summoned = entityEvent<Tagged>('Summoned');
export const Scored = globalEvent<Tagged>('Scored');

type Sent<T = unknown> = Tagged<T & { player: string }>;
export const Strike = entityEvent<Sent<{ amount: number }>>('Strike');
export const Summon = globalEvent<Sent<{ hp: number }>>('Summon');
export const Move = entityEvent<Sent<{ to: Entity }>>('Move');
export const Add = globalEvent<Sent>('Add');
export const Roll = globalEvent<Sent>('Roll');
export const Hide = globalEvent<Sent>('Hide');
export const Lock = globalEvent<Sent>('Lock');

export const rules = [
  system({
    name: 'refuse while locked',
    on: [Strike, Summon, Move, Add],
    run: (_, ctx) => void (ctx.resource(IsLocked) && ctx.reject('locked')),
  }),
  system({
    name: 'strike',
    on: Strike,
    run({ amount, tag }, ctx) {
      if (!ctx.has(ctx.entity, Health)) return ctx.reject('no health');
      ctx.sendTo(ctx.entity, Struck, { tag });
      ctx.sendTo(ctx.entity, Damage, { amount: amount - (ctx.get(ctx.entity, Armour) ?? 0), tag });
    },
  }),
  system({
    name: 'hurt',
    on: Damage,
    target: [mut(Health)],
    run({ amount, tag }, ctx, health) {
      health.hp -= amount;
      if (health.hp <= 0) ctx.sendTo(ctx.entity, Died, { tag });
    },
  }),
  system({
    name: 'die',
    on: Died,
    run({ tag }, ctx) {
      ctx.despawn(ctx.entity);
      ctx.send(Scored, { tag });
    },
  }),
  system({
    name: 'summon',
    on: Summon,
    run({ hp, tag }, ctx) {
      ctx.spawn(Armour(9));
      const unit = ctx.spawn(Health({ hp }), In(ctx.named('left')!));
      ctx.sendTo(unit, Summoned, { tag });
      if (hp === 0) ctx.sendTo(unit, Died, { tag });
    },
  }),
  system({ name: 'move', on: Move, run: ({ to }, ctx) => ctx.insert(ctx.entity, In.at(to, 0)) }),
  system({ name: 'add', on: Add, run: ({ tag }, ctx) => ctx.send(Scored, { tag }) }),
  system({ name: 'score', on: Scored, run: (_, ctx) => ctx.setResource(Score, ctx.resource(Score) + 1) }),
  system({ name: 'roll', on: Roll, run: (_, ctx) => ctx.setResource(Score, ctx.random.int(10, 99)) }),
  system({ name: 'hide', on: Hide, run: (_, ctx) => ctx.setResource(Secret, ctx.resource(Secret) + 1) }),
  system({ name: 'lock', on: Lock, run: (_, ctx) => ctx.setResource(IsLocked, !ctx.resource(IsLocked)) }),
];

export const Cheer = choice<number>('Cheer');
export const Rest = choice<true>('Rest');
export const Wave = choice<true>('Wave');

/** The tags of answers are below 0. */
const cheering = flow('cheering', function* (by: string) {
  for (let tag = -1; ; tag--) {
    const effect = (ctx, picked) => ctx.send(Scored, { tag: picked });
    yield* race({
      cheer: choose(Cheer, { by, options: [tag], effect }),
      rest: choose(Rest, { by, options: [true] }),
    });
  }
});
const waving = flow('waving', function* (by: string) {
  yield* choose(Wave, { by, options: [true] });
  yield* act(() => {});
});

const tagged = (fields = {}) => z.object({ tag: z.number().default(0), ...fields }) as never;

export const arena = game({
  name: 'arena',
  systems: rules,
  flows: [cheering, waving, Cheer, Rest, Wave],
  definitions: [Armour, Secret, IsLocked, Power],
  undo: true,
  history: 20,
  setup(ctx) {
    const [left] = ['left', 'right'].map((name) => ctx.spawn(Name(name)));
    ctx.spawn(Name('orc'), Health(), In(left));
    ctx.spawn(Name('elf'), Health(), In(left));
    ctx.spawn(Name('troll'), Health(), Armour(1), In(left));
    start(ctx, cheering('ann'));
    start(ctx, waving('ann'));
  },
  commands: [
    command(Strike, tagged({ amount: z.number() })),
    command(Summon, tagged({ hp: z.number() })),
    command(Move, tagged({ to: z.number() }), { entities: { to: true } }),
    ...[Add, Roll, Hide, Lock].map((event) => command(event, tagged())),
  ],
  shares: [
    ...[Name, Health, Power, In, Score, Scored].map((definition) => share(definition)),
    ...[Struck, Damage, Died, Summoned].map((event) => share(event, { animate: true })),
  ],
});

export const predictAll = [
  ...[Strike, Summon, Move, Add, Roll, Hide].map((event) => prediction(event)),
  prediction(Cheer, (ctx, tag) => ctx.send(Scored, { tag })),
];

export const seen = (source) => stateOf(source, arena.shared);

/** A match in which Ann's messages are held back. Her display's animations end when the test says so. */
export async function openArena(options = {}, { edit = (_header) => {}, ...hostOptions } = {}) {
  const clock = manualClock();
  const host = createHost(arena, { store: memoryStore(), clock, ...hostOptions });
  await host.create('m', { players: ['ann', 'bob'], seed: 1 });
  const link = Object.assign(heldLink(host.connection('m', 'ann')), { edit });
  const errors: unknown[] = [];
  const onError = (error) => void errors.push(error);
  const connectOptions = { definitions: arena.shared, retryDelay: () => 0, onListenerError: onError };
  const ann = await connect(link, connectOptions);
  const bob = await connect(host.connection('m', 'bob'), connectOptions);
  link.isHeld = true;

  const calls: { event; payload; entity; show; signal; end }[] = [];
  const display = createDisplay(ann, {
    animate: (event, show, signal) => new Promise((end) => calls.push({ ...event, show, signal, end })),
    systems: rules,
    predict: predictAll,
    onError,
    ...options,
  });
  return {
    host,
    clock,
    link,
    ann,
    bob,
    display,
    errors,
    calls,
    animated: () => calls.map(({ event }) => event.name),
    hp: (name) => display.get(display.named(name)!, Health)?.hp,
    /** Bob strikes, and Ann's replica gets the update. */
    async bobStrikes(name, amount) {
      await bob.sendTo(bob.named(name)!, Strike, { amount, tag: 100 });
      await settle();
      while (link.toClient.length > 0) await link.deliver('toClient');
    },
    async endAnimation() {
      calls.at(-1)?.end();
      await settle();
    },
    async endAnimations() {
      while (display.animating) {
        calls.at(-1)!.end();
        await settle();
      }
    },
    close: () => (ann.close(), bob.close(), host.close()),
  };
}

/** The same, closed when the test ends. */
export async function arenaTest(...args: Parameters<typeof openArena>) {
  const table = await openArena(...args);
  onTestFinished(table.close);
  return table;
}

/** What `read` gives after each commit of a source. */
export function commitsOf(source, read) {
  const values: unknown[] = [];
  source.onCommit(() => values.push(read()));
  return values;
}

/** The same, but only when it changes. */
export function changesOf(source, read) {
  const values = [read()];
  source.onCommit(
    () => void (JSON.stringify(read()) === JSON.stringify(values.at(-1)) || values.push(read())),
  );
  return values;
}

/** The names of the game's own events that a source's listeners get. */
export function eventsOf(source) {
  const names: string[] = [];
  source.on('*', ({ name }) => void (name.startsWith('knockon:') || names.push(name)));
  return names;
}
