import fc from 'fast-check';
import { checksum, globalEvent, replay, resource, system } from 'knockon';
import { randomBot } from 'knockon/bots';
import { connect, replayMatch } from 'knockon/client';
import { answer, choice, choose, flow, prompts, start } from 'knockon/flow';
import {
  Connected,
  Undone,
  command,
  createHost,
  createWorld,
  game,
  manualClock,
  memoryStore,
  share,
} from 'knockon/server';
import { expect } from 'vitest';
import { z } from 'zod';
import { readPast, seenOn } from '../tests/server/past';
import { Add, Face, Score, settle, tap } from '../tests/server/table';
import { property } from './check';
import { Key, Secret, Shown, Whisper, key, moves, picture, playBatch, rules, secrets } from './secret-cards';

const Play = globalEvent('Play');
const Hide = globalEvent('Hide');
const Visits = resource('Visits', { default: 0 });
const Pick = choice('Pick');

const ask = flow('ask', function* (by) {
  yield* choose(Pick, { by, options: [1, 2, 3], effect: (ctx, amount) => ctx.send(Add, { amount }) });
});

const allMoves = {
  ...moves,
  later: (ctx, _, __, open) => ctx.schedule({ time: open + 0.5 }, Add, { amount: 1 }),
  askBot: (ctx) => start(ctx, ask('bot')),
  askAnn: (ctx) => start(ctx, ask('ann')),
  roll: (ctx) => ctx.send(Add, { amount: ctx.random.int(1, 3) }),
};

/** `Hide` changes only what bob may see, or nobody. */
function gameOf(order, { undo, animate }) {
  const cards = rules(order);
  const hide = (secret, ctx) => {
    ctx.spawn(Secret(secret));
    ctx.schedule({ time: secret }, Whisper, secret);
  };
  return game({
    ...cards,
    name: 'cards',
    undo,
    flows: [ask, Pick],
    systems: [
      ...cards.systems,
      system({ name: 'play', on: Play, run: ({ batch }, ctx) => playBatch(ctx, batch, () => 0, allMoves) }),
      system({ name: 'hide', on: Hide, run: hide }),
      system({
        name: 'visit',
        on: Connected,
        run: (_, ctx) => ctx.setResource(Visits, ctx.resource(Visits) + 1),
      }),
    ],
    definitions: [...cards.definitions, Face, Key, Visits],
    commands: [command(Play, z.object({ batch: z.array(z.unknown()) }))],
    shares: [
      ...cards.shares.filter(({ definition }) => definition !== Shown),
      share(Shown, { entities: [true], animate }),
      share(Add, { animate }),
      share(Score),
      share(Undone),
    ],
  });
}

const pictureOf = (replica) =>
  JSON.stringify([
    picture(replica),
    replica.query(Key).entities().toSorted(),
    replica.resource(Score),
    prompts(replica).map(({ id, options }) => [id, options]),
  ]);

const withoutRepeats = (list) => list.filter((item, at) => item !== list[at - 1]);

const kinds = 'play play play play undo undo answer wait elsewhere seat restart'.split(' ');
const move = fc.tuple(
  fc.constantFrom(...Object.keys(allMoves), 'later', 'askBot', 'askAnn'),
  key,
  key,
  fc.nat(2),
);
const steps = fc.array(
  fc.record({
    kind: fc.constantFrom(...kinds),
    batch: fc.array(move, { minLength: 1, maxLength: 4 }),
    kill: fc.constantFrom(null, null, null, null, null, 'before the write', 'after the write'),
  }),
  { minLength: 5, maxLength: 10 },
);
const features = fc.record({ undo: fc.constantFrom(true, true, false), animate: fc.boolean() });

/** A host on its own view of the store. Once it has been killed, it reaches neither the store nor its clients. */
function startProcess(rules, store, clock, onKilled) {
  const process = { isAlive: true, killAt: null, errors: [], clients: [] };
  function kill() {
    process.isAlive = false;
    onKilled();
    for (const client of process.clients) client.close();
  }
  const guarded = ([name, method]) => [
    name,
    async (...args) => {
      const killAt = /append|replace/.test(name) && process.isAlive && process.killAt;
      if (killAt === 'before the write') kill();
      const result = process.isAlive && (await method(...args));
      if (killAt === 'after the write') kill();
      if (!process.isAlive) throw new Error('killed');
      return result;
    },
  ];
  process.host = createHost(rules, {
    store: Object.fromEntries(Object.entries(store).map(guarded)),
    clock,
    record: true,
    bots: { random: randomBot({ seed: 1 }) },
    onError: (error) => process.isAlive && process.errors.push(error),
  });
  return process;
}

/** Plays the steps while every viewer watches. It gives what each one saw, and a host for reading the past. */
async function play(steps, features, { order, seed, between }) {
  const [rules, store, clock] = [gameOf(order, features), memoryStore(), manualClock()];
  const processes = [];
  const restart = () => processes.push(startProcess(rules, store, clock, restart));
  const host = () => processes.at(-1).host;
  restart();
  const elsewhere = createHost(rules, { store, clock, record: true });
  await host().create('m', { players: ['ann', 'bob', 'bot'], bots: { bot: 'random' }, seed });

  const seen = new Map();
  const replicas = new Map();
  const areConnected = (except) =>
    [...replicas].every(([viewer, { status }]) => viewer === except || status === 'connected');
  async function join(viewer) {
    const wire = tap({
      async open(client) {
        // Ann comes back last, so that the others see the command that she sends again.
        while (viewer === 'ann' && !areConnected('ann')) await settle();
        processes.at(-1).clients.push(client);
        return host().connection('m', viewer).open(client);
      },
    });
    const replica = await connect(wire, { definitions: rules.shared, retryDelay: () => 0 });
    if (!seen.has(viewer)) seen.set(viewer, { pictures: [], wires: [] });
    const { pictures, wires } = seen.get(viewer);
    wires.push(wire);
    const look = () => pictures.push(pictureOf(replica));
    look();
    replica.onCommit(look);
    replica.onStatus(look);
    replicas.set(viewer, replica);
  }
  async function quiet() {
    const isBusy = async () => !areConnected() || prompts(await elsewhere.read('m'), 'bot').length > 0;
    do await settle();
    while (await isBusy());
  }
  for (const viewer of ['ann', 'bob', null]) await join(viewer);
  const ann = replicas.get('ann');

  const actions = {
    play: (batch) => ann.send(Play, { batch }),
    undo: async (batch) => (await ann.send(Play, { batch }), ann.undo()),
    answer: () => prompts(ann).length > 0 && answer(ann, prompts(ann)[0], 2),
    wait: () => clock.advance(1500),
    // The players' host learns of that write when it next tries one of its own.
    elsewhere: async (batch) => (
      await elsewhere.send('m', Play, { batch }),
      host().send('m', Add, { amount: 1 })
    ),
    async seat() {
      const wasSeated = replicas.delete('cy');
      await (wasSeated ? host().unseat('m', 'cy') : host().seat('m', 'cy'));
      if (!wasSeated) await join('cy');
    },
    restart: () => (restart(), processes.at(-2).host.close()),
  };
  let missedSome = false;
  for (const [turn, { kind, batch, kill }] of steps.entries()) {
    for (const [, , secret] of between[turn]) await host().send('m', Hide, secret + 1);
    const process = processes.at(-1);
    if (kind === 'play' || kind === 'undo') process.killAt = kill;
    await actions[kind](batch);
    process.killAt = null;
    await quiet();
    missedSome ||= !process.isAlive && kill === 'after the write';
  }
  for (const replica of replicas.values()) replica.close();
  await Promise.all(processes.map(({ host }) => host.close()));
  expect(processes.flatMap(({ errors }) => errors)).toEqual([]);
  return { host: elsewhere, seen, missedSome };
}

function isSubsequence(part, whole) {
  let found = 0;
  for (const item of whole) if (item === part[found]) found++;
  return found >= part.length;
}

property(
  'a recording replays to the stored checksum, also across kills',
  [steps, features, secrets],
  async (...given) => {
    const { host } = await play(...given);
    const world = createWorld(host.game);
    replay(world, await host.recording('m'));
    expect(checksum(world)).toBe(checksum(await host.read('m')));
    await host.close();
  },
);

property(
  'replayMatch at each position equals what that viewer saw',
  [steps, features, secrets],
  async (...given) => {
    const { host, seen, missedSome } = await play(...given);
    const updatesIn = (messages) => messages.filter(([type]) => type === 'update').map(([, , body]) => body);
    for (const [viewer, { pictures, wires }] of seen) {
      const past = await replayMatch(host.connection('m', viewer), { definitions: host.game.shared });
      const pictureAt = (position) => (past.seek(position), pictureOf(past.replica));
      const positions = Array.from({ length: past.length + 1 }, (_, position) => position);
      const replayed = positions.map(pictureAt);
      expect(positions.toReversed().map(pictureAt).reverse()).toEqual(replayed);

      const { messages } = await readPast(host.connection('m', viewer));
      for (const [live, stored] of [
        [withoutRepeats(pictures), withoutRepeats(replayed)],
        [updatesIn(wires.flatMap(seenOn)), updatesIn(messages)],
      ]) {
        // A host that is killed after a write sends nobody its updates.
        if (missedSome) expect(isSubsequence(live, stored)).toBe(true);
        else expect(stored).toEqual(live);
      }
      expect(replayed.at(-1)).toBe(pictures.at(-1));
    }
    await host.close();
  },
);

property(
  'two matches that differ only in secrets have the same past for a viewer, to the byte',
  [steps, features, secrets, secrets],
  async (steps, { animate }, one, other) => {
    // The seed is the same, since rolls are public. There is no undo, since a refused one may tell of a secret.
    const pastsOf = async (hidden) => {
      const { host } = await play(steps, { undo: false, animate }, { ...hidden, seed: one.seed });
      const pasts = [await readPast(host.connection('m', 'ann')), await readPast(host.connection('m', null))];
      await host.close();
      return pasts.map(({ pages }) => pages);
    };
    expect(await pastsOf(one)).toEqual(await pastsOf(other));
  },
  20,
);
