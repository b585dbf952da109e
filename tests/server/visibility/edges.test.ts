import { Enter, Exit, Name, edge, entityEvent, globalEvent, system, tag, watch } from 'knockon';
import { createDisplay, prediction } from 'knockon/client';
import { command, game, share } from 'knockon/server';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { Knows, Threat, edgesIn } from '../../edges/support';
import { Face, settle, table } from '../table';

const Hidden = tag('Hidden');
const Shuffled = entityEvent('Shuffled');
const Do = globalEvent('Do');
const Grudge = edge<number>('Grudge');
const [ORC, HERO, MAGE, RAT] = [1, 2, 3, 4] as any[];

/** `play(replica, fn)` runs a function as the rules of that player's command. */
async function match(rules = {}, setup = (_ctx) => {}) {
  let body;
  const run = system({ name: 'do', on: Do, run: (_, ctx) => body(ctx) });
  const at = await table({
    systems: [run],
    commands: [command(Do, z.object({}))],
    definitions: [Hidden, Shuffled, Grudge, Knows],
    shares: [share(Name), share(Face), share(Threat), share(Knows)],
    hides: ({ entity, world }) => world.has(entity, Hidden),
    forgetOn: [Shuffled],
    setup(ctx) {
      for (const name of ['orc', 'hero', 'mage', 'rat']) ctx.spawn(Name(name));
      setup(ctx);
    },
    ...rules,
  });
  const play = (source, fn) => ((body = fn), source.send(Do));
  return Object.assign(at, { ann: await at.join('ann'), play, run });
}

function meet(ctx) {
  Knows.set(ctx, HERO, RAT, { weight: 1 });
  Knows.set(ctx, MAGE, HERO, { weight: 9 });
  Knows.set(ctx, HERO, ORC, { weight: 3 });
  Threat.set(ctx, ORC, RAT, 9);
  Threat.set(ctx, ORC, HERO, 1);
}

test('the readers work on a replica, in the order of the host, also after a restart', async () => {
  const at = await match();
  await at.act(meet);
  await at.act((ctx) => [Threat.update(ctx, ORC, HERO, (old) => old! + 1), Grudge.set(ctx, ORC, HERO, 1)]);
  const expected = edgesIn(await at.host.read('m'));
  expect(expected).toContain('hero knows rat 1, mage 9, orc 3');
  expect([edgesIn(at.ann), edgesIn(await at.join('bob'))]).toEqual([expected, expected]);
  await at.restart();
  const [orc, hero] = [at.ann.named('orc'), at.ann.named('hero')];
  expect([edgesIn(at.ann), Threat.get(at.ann, orc, hero), Grudge.get(at.ann, orc, hero)]).toEqual([
    expected,
    2,
    undefined,
  ]);
  expect(Threat.ends(at.ann, Threat.find(at.ann, orc, hero)!)).toEqual([orc, hero]);
  expect(() => Threat.set(at.ann, orc, hero, 1)).toThrow(/a replica/);
});

test('an edge shows only while both ends do, and comes back in its place', async () => {
  const at = await match({}, meet);
  const [before, heard] = [edgesIn(at.ann), [] as unknown[]];
  at.ann.on(Exit(Threat), ([amount]) => heard.push(-amount));
  at.ann.on(Enter(Threat), (_, entity) =>
    heard.push(Threat.ends(at.ann, entity)!.map((end) => at.ann.get(end, Name))),
  );
  watch(
    at.ann,
    (reader) => Knows.from(reader, reader.named('hero')!).length,
    (count) => heard.push(count),
  );
  await at.act((ctx) => [ctx.insert(RAT, Hidden), ctx.insert(Threat.find(ctx, ORC, RAT), Face('seen'))]);
  expect([edgesIn(at.ann).join(), at.ann.size]).toEqual([expect.not.stringContaining('rat'), 6]);
  await at.act((ctx) => ctx.remove(RAT, Hidden));
  expect([edgesIn(at.ann), at.ann.query(Face).size, heard]).toEqual([before, 1, [-9, 2, ['orc', 'rat'], 3]]);
});

test('an edge does not make an end visible', async () => {
  const { ann } = await match({}, (ctx) => Threat.set(ctx, ORC, ctx.spawn(), 1));
  expect(ann.size).toBe(4);
});

test('to and redact decide for each viewer', async () => {
  const to = ({ viewer, entity, world }) => viewer === 'ann' || Threat.ends(world, entity)![1] === HERO;
  const redact = ({ viewer, value }) => (viewer === 'ann' ? value : 0);
  const at = await match({ shares: [share(Name), share(Threat, { to, redact })] }, meet);
  expect(edgesIn(at.ann)).toContain('orc to rat 9, hero 1');
  const bob = await at.join('bob');
  expect([edgesIn(bob), bob.size]).toEqual([['hero from orc 0', 'orc to hero 0'], 5]);
});

test('an end cannot be shared alone, and a variant that drops an edge drops its ends', () => {
  expect(() => share(Threat.source as never)).toThrow(/Share its edge/);
  const base = game({ name: 'base', setup() {}, systems: [], commands: [], shares: [share(Threat)] });
  expect(game({ ...base }).shared).toEqual(base.shared);
  const shares = base.shares.filter(({ definition }) => definition !== Threat);
  expect(game({ ...base, shares }).shares).toEqual([]);
});

describe('a viewer gets the same bytes', () => {
  test('whatever edges are hidden, and wherever they come in the order', async () => {
    const sent = async (secret) => {
      const at = await match({}, (ctx) => ctx.insert(RAT, Hidden));
      const hide = (ctx) => {
        for (let count = 0; count < secret; count++) Knows.set(ctx, HERO, ctx.spawn(), { weight: count });
        if (secret > 0) [Threat.set(ctx, ORC, RAT, secret), Grudge.set(ctx, ORC, HERO, secret)];
      };
      await at.act((ctx) => [
        hide(ctx),
        Knows.set(ctx, HERO, ORC, { weight: 1 }),
        hide(ctx),
        Threat.set(ctx, ORC, HERO, 1),
      ]);
      await at.act((ctx) => [
        Knows.set(ctx, MAGE, HERO, { weight: 1 }),
        hide(ctx),
        Threat.set(ctx, ORC, MAGE, 1),
      ]);
      await at.act((ctx) => [hide(ctx), ctx.despawn(RAT)]);
      return [at.ann.wire.received, (await at.join('bob')).wire.received];
    };
    expect(await sent(3)).toEqual(await sent(0));
  });

  test('wherever a shuffle puts the end of an edge', async () => {
    const sent = async (faces) => {
      const cards = [5, 6] as any[];
      const at = await match({}, (ctx) => [
        ctx.spawn(Face('left')),
        ctx.spawn(Face('right')),
        Threat.set(ctx, ORC, cards[0], 1),
      ]);
      expect(at.ann.query(Threat).size).toBe(1);
      await at.act((ctx) =>
        cards.forEach((card, place) => [ctx.sendTo(card, Shuffled), ctx.insert(card, Face(faces[place]))]),
      );
      await at.act((ctx) => Threat.update(ctx, ORC, cards[0], (old) => old! + 1));
      await at.restart();
      expect(at.ann.query(Threat).size).toBe(0);
      await at.act((ctx) => [
        Threat.delete(ctx, ORC, cards[0]),
        Threat.set(ctx, ORC, cards[faces.indexOf('left')], 1),
      ]);
      expect(at.ann.query(Threat).size).toBe(1);
      return at.ann.wire.received;
    };
    expect(await sent(['left', 'right'])).toEqual(await sent(['right', 'left']));
  });
});

describe('a player', () => {
  const REFUSED = { ok: false, reason: 'knockon:cannot-undo' };

  test('takes back a move that changed edges that they saw', async () => {
    const { ann, play } = await match({ undo: true }, meet);
    const before = edgesIn(ann);
    await play(ann, (ctx) => [
      ctx.despawn(RAT),
      Threat.set(ctx, ORC, HERO, 5),
      Knows.set(ctx, ORC, MAGE, { weight: 1 }),
    ]);
    expect([await ann.undo(), edgesIn(ann)]).toEqual([{ ok: true }, before]);
  });

  test('cannot take back a change to a hidden edge, unless the game ignores it', async () => {
    const outcome = async (undo, move) => {
      const { ann, play } = await match({ undo }, (ctx) => [meet(ctx), ctx.insert(RAT, Hidden)]);
      await play(ann, move);
      return ann.undo();
    };
    const [change, drop] = [(ctx) => Threat.set(ctx, ORC, RAT, 1), (ctx) => Threat.delete(ctx, ORC, RAT)];
    expect(await outcome(true, change)).toMatchObject(REFUSED);
    expect(await outcome(true, drop)).toMatchObject(REFUSED);
    expect(await outcome({ ignore: [Threat] }, drop)).toEqual({ ok: true });
  });

  test('sees a guessed edge at once on a display, and the real one in the same place', async () => {
    const { ann, play, run } = await match({}, meet);
    const display = createDisplay(ann, { systems: [run], predict: [prediction(Do)] });
    const outcome = play(display, (ctx) => {
      const [orc, hero, rat] = ['orc', 'hero', 'rat'].map((name) => ctx.named(name));
      Knows.delete(ctx, hero, rat);
      Knows.set(ctx, rat, hero, { weight: 5 });
      Knows.set(ctx, hero, hero, { weight: 6 });
      Threat.update(ctx, orc, hero, (old) => old! + 1);
    });
    const guessed = edgesIn(display);
    expect(guessed).toContain('hero knows mage 9, orc 3, rat 5, hero 6');
    await outcome;
    await settle();
    expect([edgesIn(ann), edgesIn(display)]).toEqual([guessed, guessed]);
  });
});
