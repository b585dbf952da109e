import fc from 'fast-check';
import { World, globalEvent, resource } from 'knockon';
import { searchBot } from 'knockon/bots';
import { act, again, answer, choice, choose, flow, flows, prompts, start } from 'knockon/flow';
import { expect } from 'vitest';
import { property } from './check';

// A game is a few rooms. The owner of a room picks a door, which leads to a room, to Ann's win or to her loss.
// A door with two targets rolls a die to pick one.

const ROOMS = 5;
const [WIN, LOSS] = [ROOMS, ROOMS + 1];

const Room = resource('Room', { default: 0 });
const Moves = resource('Moves', { default: 0 });
const Result = resource('Result', { default: null });
const Entered = globalEvent('Entered');
const Door = choice('Door');

const target = fc.constantFrom(0, 1, 1, 2, 2, 3, 3, 4, 4, WIN, WIN, LOSS);

function gamesOf(dice) {
  const door = fc.array(target, { minLength: 1, maxLength: dice ? 2 : 1 });
  const room = fc.record({
    owner: fc.constantFrom('ann', 'ann', 'ann', 'bob', 'cy'),
    doors: fc.array(door, { minLength: 2, maxLength: 3 }),
  });
  const games = fc.record({
    rooms: fc.array(room, { minLength: ROOMS, maxLength: ROOMS }),
    prize: fc.constantFrom(1, 0.8),
    roomIsIn: fc.constantFrom('a resource', 'an argument', 'a variable'),
    // A game that counts its moves never repeats a position.
    countsMoves: fc.boolean(),
  });
  return games.filter(({ rooms }) => distances(rooms)[0] > 1 && distances(rooms)[0] < Infinity);
}

/** For each target, in how many moves Ann wins whatever the others and the dice do. */
function distances(rooms) {
  const moves = [...rooms.map(() => Infinity), 0, Infinity];
  for (let round = 0; round < ROOMS; round++) {
    rooms.forEach(({ owner, doors }, at) => {
      const each = doors.map((door) => worstOf(door, moves));
      moves[at] = 1 + (owner === 'ann' ? Math.min(...each) : Math.max(...each));
    });
  }
  return moves;
}

const worstOf = (door, moves) => Math.max(...door.map((to) => moves[to]));

function worldOf({ rooms, prize, roomIsIn, countsMoves }, seed) {
  const play = flow('play', function* (first) {
    let at = roomIsIn === 'a resource' ? yield* act((ctx) => ctx.resource(Room)) : first;
    for (;;) {
      const { owner, doors } = rooms[at];
      const door = doors[yield* choose(Door, { by: owner, options: doors.map((_, index) => index) })];
      at = yield* act((ctx) => {
        const to = door.length === 1 ? door[0] : ctx.random.pick(door);
        if (countsMoves) ctx.setResource(Moves, ctx.resource(Moves) + 1);
        if (roomIsIn === 'a resource') ctx.setResource(Room, to);
        const ann = to === WIN ? prize : 0;
        if (to >= WIN) ctx.setResource(Result, { ann, bob: 1 - ann, cy: 1 - ann });
        ctx.send(Entered, to);
        return to;
      });
      if (at >= WIN) return;
      if (roomIsIn !== 'a variable') return yield* again(roomIsIn === 'an argument' ? at : 0);
    }
  });
  const world = new World({
    systems: flows([play, Door]),
    definitions: [Room, Moves, Result],
    seed,
    strict: false,
  });
  world.run((ctx) => start(ctx, play(0)));
  return world;
}

const score = (world) => world.resource(Result) ?? undefined;

for (const dice of [false, true]) {
  for (const imagine of [undefined, () => {}]) {
    property(
      `a bot that can win by force does so in few moves, ${imagine ? 'with' : 'without'} imagine and ${dice ? 'with' : 'without'} dice`,
      [gamesOf(dice), fc.nat()],
      async (game, seed) => {
        const moves = distances(game.rooms);
        const world = worldOf(game, seed);
        const bot = searchBot({ score, imagine, seed, iterations: 400, depth: 30 });
        let at = 0;
        world.on(Entered, (to) => (at = to));
        for (let count = 0; count < 4 * ROOMS && at < WIN; count++) {
          const [prompt] = prompts(world);
          // The others hold out for as long as they can.
          const each = game.rooms[at].doors.map((door) => worstOf(door, moves));
          const picks =
            prompt.by === 'ann' ? (await bot.decide(world, 'ann')).picks : [each.indexOf(Math.max(...each))];
          answer(world, prompt, ...picks);
        }
        expect(score(world)?.ann).toBe(game.prize);
      },
      8,
    );
  }
}
