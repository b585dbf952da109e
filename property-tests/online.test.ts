import fc from 'fast-check';
import { defer, globalEvent, save, system } from 'knockon';
import { createDisplay, replayMatch } from 'knockon/client';
import { answer, choice, choose, flow, prompts, start } from 'knockon/flow';
import { Undone, command, share } from 'knockon/server';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { Face, settle, table, tap } from '../tests/server/table';
import {
  ByKey,
  FaceUp,
  Hidden,
  Key,
  References,
  Secret,
  Shown,
  Whisper,
  key,
  moves,
  picture,
  pictureFor,
  play,
  playBatch,
  playSecrets,
  rules,
  runs,
  secrets,
} from './secret-cards';

const Beat = globalEvent('Beat');
const Do = globalEvent('Do');
const Pick = choice('Pick', { entities: true, aboutEntities: [true] });

/** It offers the face-up cards, and says why not of the others. A card's reason is a secret while the card is. */
const picking = flow('picking', function* () {
  for (let about = []; ;) {
    const card = yield* choose(Pick, {
      by: 'ann',
      about,
      options: (world) => [null, ...world.query(Key).entities()],
      showRefused: true,
      effect(ctx, card) {
        if (card === null || (ctx.has(card, FaceUp) && !ctx.has(card, Hidden))) return;
        ctx.reject(ctx.has(card, Hidden) ? `It is ${ctx.get(card, Secret)}` : 'It is face down');
      },
    });
    about = [card];
  }
});

const allMoves = {
  ...moves,
  beat: (ctx) => ctx.send(Beat),
  whisper: (ctx, _, __, ___, secret) => secret < 0.5 && ctx.send(Whisper, secret),
  flip: (ctx, a) => ctx.insert(a, FaceUp),
};

/** The card game with animation, refusals and undo. `Do` runs `at.body` as a move of its sender. */
async function open(cards, seed, { onBeat = () => {}, undo = false } = {}) {
  const animated = [Shown, Whisper];
  const at = await table(
    {
      ...cards,
      undo: undo && { ignore: [References, Hidden, FaceUp] },
      flows: [picking, Pick],
      systems: [
        ...cards.systems,
        system({ name: 'do', on: Do, run: (_, ctx) => at.body(ctx) }),
        system({ name: 'beat', on: Beat, run: (_, ctx) => onBeat(ctx) }),
      ],
      commands: [...cards.commands, command(Do, z.object({}))],
      shares: [
        ...cards.shares.map((one) => (animated.includes(one.definition) ? { ...one, animate: true } : one)),
        share(Beat, { animate: true }),
        share(Undone),
      ],
      setup: (ctx) => [cards.setup(ctx), start(ctx, picking())],
    },
    { seed, record: true },
  );
  return at;
}

/** Each part ends before the next begins, so that the model of stale references is right at every event. */
function playInTurn(ctx, batch) {
  defer(ctx, (world) =>
    batch.forEach((part) => world.run((ctx) => playBatch(ctx, [part], () => 0, allMoves))),
  );
}

const names = Object.keys(allMoves);
const moveOf = (...from) => fc.tuple(fc.constantFrom(...from), key, key, fc.nat(2));
const stepsOf = (step) => fc.array(step, { minLength: 3, maxLength: 10 });
const fault = fc.constantFrom('none', 'none', 'none', 'wait', 'cut', 'restart');
/** Turning a card over shows a secret, so twins play without it. */
const unrevealing = [...names.filter((name) => name !== 'flip'), 'beat', 'beat', 'whisper'];
const history = stepsOf(fc.tuple(fc.array(moveOf(...unrevealing), { minLength: 1, maxLength: 8 }), fault));

test('with animation, refusals and replays, secrets still do not change the bytes that a viewer gets', async () => {
  let text = '';
  const property = fc.asyncProperty(history, secrets, secrets, async (steps, one, other) => {
    async function sent(hidden) {
      let host;
      const check = async (at) => void (host = at.host);
      const [ann, , fan] = await play(steps, hidden, { check, open, moves: allMoves });
      const bytes = [ann.wire.received, fan.wire.received];
      for (const viewer of ['ann', null]) {
        const wire = tap(host.connection('m', viewer));
        (await replayMatch(wire, { definitions: host.game.shared })).replica.close();
        bytes.push(wire.received);
      }
      return bytes;
    }
    const bytes = await sent(one);
    expect(bytes).toEqual(await sent(other));
    text += bytes[2].join();
  });
  await fc.assert(property, runs(20));
  for (const word of ['parts', 'It is face down']) expect(text).toContain(word);
});

test('at each animated event, a display has what its viewer could see of the world at that moment', async () => {
  let beats = 0;
  const property = fc.asyncProperty(history, secrets, async (steps, hidden) => {
    const viewers = ['ann', 'bob', null];
    const [expected, shown] = [[], []].map(() => viewers.map(() => []));
    const onBeat = (ctx) => viewers.forEach((viewer, at) => expected[at].push(pictureFor(viewer, ctx)));
    const at = await open(rules(hidden.order), hidden.seed, { onBeat });
    const displays = [];
    for (const [index, viewer] of viewers.entries()) {
      const animate = ({ event }) => void (event === Beat && shown[index].push(picture(displays[index])));
      displays.push(createDisplay(await at.join(viewer), { animate }));
    }
    for (const [turn, [batch]] of steps.entries()) {
      await playSecrets(at, hidden.between[turn]);
      await at.act((ctx) => playInTurn(ctx, batch));
      await settle();
      const world = await at.host.read('m');
      for (const display of displays) expect(picture(display)).toEqual(pictureFor(display.viewer, world));
    }
    at.close();
    expect([shown, at.errors]).toEqual([expected, []]);
    beats += shown[0].length;
  });
  await fc.assert(property, runs(20));
  expect(beats).toBeGreaterThan(0);
});

/** A move of ann's: some changes to the cards, or with a number, an answer to her prompt. */
const annMove = fc.oneof(
  { arbitrary: fc.array(moveOf(...names, 'beat', 'flip'), { minLength: 1, maxLength: 3 }), weight: 4 },
  { arbitrary: fc.nat(5), weight: 1 },
);

function move(at, ann, one) {
  if (typeof one !== 'number') {
    at.body = (ctx) => playInTurn(ctx, one);
    return ann.send(Do);
  }
  const [prompt] = prompts(ann);
  const options = [...prompt.options].sort(
    (a, b) => (ann.get(a ?? 0, Key) ?? -1) - (ann.get(b ?? 0, Key) ?? -1),
  );
  return answer(ann, prompt, options[one % options.length]);
}

/** All that a viewer has, apart from aliases, prompt ids and time. */
function seenBy(replica) {
  const keyOf = (card) => replica.get(card ?? 0, Key);
  const asked = prompts(replica).map(({ options, refused, about }) => [
    options.map(keyOf).sort(),
    refused.map(({ option, reason }) => `${keyOf(option)} ${reason}`).sort(),
    about.map(keyOf),
  ]);
  return { ...picture(replica), asked };
}

async function stateOf({ host }) {
  const world = await host.read('m');
  const { frame } = world;
  for (let count = frame; count < 200; count++) world.tick(0);
  return save(world);
}

test('after moves and their undo, all see what they saw before, and the match plays on as if they were never made', async () => {
  const counts = { undone: 0, refused: 0 };
  const step = fc.record({
    kept: annMove,
    tried: fc.array(annMove, { minLength: 1, maxLength: 3 }),
    restarts: fc.nat(5),
  });
  const property = fc.asyncProperty(stepsOf(step), secrets, async (steps, { order, seed, between }) => {
    const [real, twin] = [await open(rules(order), seed, { undo: true }), await open(rules(order), seed)];
    for (const at of [real, twin])
      at.viewers = [await at.join('ann'), await at.join('bob'), await at.join(null)];
    const [ann] = real.viewers;
    const look = ({ viewers }) => viewers.map(seenBy);
    for (const [turn, { kept, tried, restarts }] of steps.entries()) {
      for (const at of [real, twin]) {
        await move(at, at.viewers[0], kept);
        await playSecrets(at, between[turn]);
        // This changes the world, so no earlier move can be taken back.
        await at.act((ctx) => ctx.random.float());
      }
      const made = [];
      for (const one of tried) {
        const [before, state] = [look(real), await stateOf(real)];
        await move(real, ann, one);
        made.push({ one, before, state });
      }
      while ((await ann.undo()).ok) {
        const state = await stateOf(real);
        // A command that changed nothing is no move, and is passed over.
        while (made.at(-1).state !== state) made.pop();
        expect(look(real)).toEqual(made.pop().before);
        counts.undone++;
      }
      for (const { one } of made) await move(twin, twin.viewers[0], one);
      counts.refused += made.length;
      if (restarts === 0) await real.restart();
      expect([look(real), await stateOf(real)]).toEqual([look(twin), await stateOf(twin)]);
    }
    for (const at of [real, twin]) at.close();
    expect(real.errors).toEqual([]);
  });
  await fc.assert(property, runs(15));
  expect(Math.min(counts.undone, counts.refused)).toBeGreaterThan(0);
});

test('with undo, secrets change only whether a move can be taken back, and a move that shows one never can', async () => {
  const counts = { undone: 0, revealing: 0 };
  const step = fc.record({ made: annMove, isSecretBetween: fc.boolean(), undoes: fc.boolean() });
  const property = fc.asyncProperty(stepsOf(step), secrets, secrets, async (steps, ...sides) => {
    const twins = [];
    for (const [side, { order, seed, between }] of sides.entries()) {
      const at = await open(rules(order), seed, { undo: true });
      await at.act((ctx) => [0, 1, 2].forEach((card) => ctx.insert(ctx.find(ByKey, card), Face(side))));
      twins.push({ at, between, ann: await at.join('ann'), fan: await at.join(null) });
    }
    const bytes = () =>
      twins.map(({ ann, fan }) =>
        [ann, fan].map(({ wire }) => wire.received.join().replaceAll(',"canUndo":true', '')),
      );
    for (const [turn, { made, isSecretBetween, undoes }] of steps.entries()) {
      for (const { at, ann } of twins) await move(at, ann, made);
      const [one, other] = bytes();
      if (one.join() !== other.join()) {
        expect(twins.map(({ ann }) => ann.canUndo)).toEqual([false, false]);
        counts.revealing++;
        break;
      }
      if (isSecretBetween) for (const { at, between } of twins) await playSecrets(at, between[turn]);
      if (!undoes) continue;
      const [first, second] = [await twins[0].ann.undo(), await twins[1].ann.undo()];
      if (first.ok !== second.ok) break;
      expect(bytes()[0]).toEqual(bytes()[1]);
      counts.undone += first.ok;
    }
    for (const { at } of twins) at.close();
  });
  await fc.assert(property, runs(40));
  expect(counts.undone).toBeGreaterThan(0);
  // A few runs may show no secret.
  if (runs(40).numRuns >= 40) expect(counts.revealing).toBeGreaterThan(0);
});
