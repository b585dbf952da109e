// The host updates views bit by bit. This compares what it sends with a model that works out each view again.
import fc from 'fast-check';
import { Enter, component, entityEvent, globalEvent, index, relation, resource, system, tag } from 'knockon';
import { share } from 'knockon/server';
import { expect, vi } from 'vitest';
import { ViewerUpdate } from '../../../src/server/visibility/viewer-update';
import { add, reaches, table } from '../table';
import { property } from '../../../property-tests/check';

const model = vi.hoisted(() => ({ inUse: false, made: 0 }));
vi.mock('../../../src/server/visibility/viewer-state', async (original) => {
  const { ViewerState } = await original();
  const { WholeViewerState } = await import('./whole-views');
  return {
    ViewerState: function (...args) {
      model.made += Number(model.inUse);
      return new (model.inUse ? WholeViewerState : ViewerState)(...args);
    },
  };
});

// The model makes its own updates.
const { finish } = ViewerUpdate.prototype;
ViewerUpdate.prototype.finish = function (visible, about) {
  return model.inUse ? this.state.refresh(visible, this.changes) : finish.call(this, visible, about);
};

const CARDS = 6;
const Key = component('Key');
const ByKey = index('ByKey', Key, (key) => key);
// Each value names its card, since chance orders the aliases of entities that look alike.
const [Face, Note, Points] = ['Face', 'Note', 'Points'].map((name) => component(`My${name}`));
const Holder = component('Holder');
const [InDeck, Lit] = [tag('InDeck'), tag('Lit')];
const In = relation('In');
const Under = relation('Under', { onTargetDespawn: 'despawn' });
const Focus = resource('Focus');
const Mode = resource('Mode', { default: { level: 0, dark: false } });
const Shown = entityEvent('Shown');
const Broken = globalEvent('Broken');
const Shuffled = entityEvent('Shuffled');

/** Ways to decide, which between them use each kind of read. */
const tests = {
  always: () => true,
  viewer: ({ viewer }) => viewer === 'ann',
  own: ({ viewer, entity, world }) => world.get(entity, Holder) !== viewer,
  tag: ({ entity, world }) => !world.has(entity, InDeck),
  resource: ({ viewer, world }) => viewer === 'bob' || world.resource(Mode).level !== 1,
  parent: ({ entity, world }) => !world.has(world.get(entity, In) ?? 0, Lit),
  children: ({ entity, world }) => world.related(entity, Under).length === 0,
  query: ({ world }) => world.query(Lit).size !== 1,
  index: ({ viewer, world }) => world.get(world.find(ByKey, 0) ?? 0, Holder) !== viewer,
  focus: ({ entity, world }) => !world.hasResource(Focus) || world.resource(Focus) !== entity,
  // It reads `viewer` only for some cards, so the host first takes its answers to be the same for all.
  late: (sighting) => !sighting.world.has(sighting.entity, Lit) || sighting.viewer === 'ann',
  frame: ({ world }) => world.frame % 3 > 0,
};

const moves = {
  deck: (ctx, a) => ctx.insert(a, InDeck),
  draw: (ctx, a, b) => [a, b].forEach((card) => ctx.remove(card, InDeck)),
  light: (ctx, a, _, n) => (n ? ctx.insert(a, Lit) : ctx.remove(a, Lit)),
  give: (ctx, a, _, n) => ctx.insert(a, Holder(['ann', 'bob', 'nobody'][n])),
  face: (ctx, a, _, n) => (n ? ctx.insert(a, Face([ctx.get(a, Key), n])) : ctx.remove(a, Face)),
  note: (ctx, a, _, n) => ctx.insert(a, Note({ key: ctx.get(a, Key), n })),
  edit: (ctx) =>
    ctx
      .query(Note)
      .entities()
      .forEach((one) => ctx.mut(one, Note).n++),
  reorder(ctx) {
    const mode = ctx.mutResource(Mode);
    const [[key, value]] = Object.entries(mode);
    delete mode[key];
    mode[key] = value;
  },
  point: (ctx, a, b) => ctx.insert(a, Points({ key: ctx.get(a, Key), one: b, set: new Set([b, a]) })),
  link: (ctx, a, b) => ctx.insert(a, In(b)),
  gather: (ctx, a, _, n) => ctx.insert(a, In(ctx.find(ByKey, n % 2) ?? a)),
  place: (ctx, a, _, n) => ctx.insert(a, In.at(ctx.find(ByKey, 0) ?? a, n)),
  stack: (ctx, a, b) => a !== b && [ctx.remove(b, Under), ctx.insert(a, Under(b))],
  strip: (ctx, a, _, n) => ctx.remove(a, ...[[In], [Under, Note], [Face, Note, Points]][n]),
  focus: (ctx, a, _, n) => (n ? ctx.setResource(Focus, a) : ctx.removeResource(Focus)),
  mode: (ctx, _, __, n) => (ctx.mutResource(Mode).level = n),
  announce: (ctx, a, b) => ctx.sendTo(a, Shown, [b, a]),
  later: (ctx, a, b) => ctx.schedule({ time: 1 }, Shown, [b], a),
  shuffle: (ctx, a) => ctx.sendTo(a, Shuffled),
  imagine: (ctx, a) => ctx.simulate((world) => world.despawn(a)),
  destroy: (ctx, a, _, n) => n === 0 && ctx.despawn(a),
  refuse: (ctx, _, __, n) => n === 0 && ctx.reject('no'),
};

const way = fc.constantFrom('always', 'always', 'always', ...Object.keys(tests));
const card = fc.nat(CARDS - 1);
function gamesOf(names) {
  const move = fc.tuple(fc.constantFrom(...names), card, card, fc.nat(2));
  const step = fc.tuple(
    fc.array(move, { minLength: 1, maxLength: 6 }),
    fc.constantFrom('none', 'none', 'none', 'none', 'wait', 'cut', 'restart', 'throw'),
  );
  return fc.record({
    ways: fc.array(way, { minLength: 7, maxLength: 7 }),
    order: fc.shuffledSubarray([0, 1, 2, 3, 4, 5, 6, 7], { minLength: 8 }),
    steps: fc.array(step, { minLength: 12, maxLength: 12 }),
  });
}

/** Plays a game, and gives all that each viewer was sent. */
async function play({ ways, order, steps }) {
  const [face, note, points, within, under, focus, shows] = ways.map((name) => tests[name]);
  const shares = [
    share(Face, { to: face }),
    share(Note, { redact: (sighting) => (note(sighting) ? sighting.value : { key: sighting.value.key }) }),
    share(Points, { to: points, entities: { one: true, set: [true] } }),
    share(In, { to: within }),
    share(Under, { to: under }),
    share(Focus, { to: (sighting) => focus({ ...sighting, entity: sighting.value }), entities: true }),
    share(Mode),
    share(Shown, { entities: [true] }),
  ];
  // The last viewer's last event throws, so all the others have been updated by then.
  const broken = share(Broken, {
    to: ({ viewer }) => viewer === null && expect.unreachable('It is broken.'),
  });
  const at = await table({
    systems: [add, system({ name: 'light', on: Shuffled, run: (_, ctx) => ctx.insert(ctx.entity, Lit) })],
    definitions: [ByKey, Holder, InDeck, Lit],
    shares: [...order.map((place) => shares[place]), broken],
    hides: (sighting) => !shows(sighting),
    forgetOn: [Shuffled, Enter(InDeck)],
    setup(ctx) {
      for (let key = 0; key < CARDS; key++) ctx.spawn(Key(key), key % 3 < 2 ? Face([key, 0]) : []);
    },
  });
  const viewers = [await at.join('ann'), await at.join('bob'), await at.join(null)];
  for (const [batch, fault] of steps) {
    await at.act((ctx) => {
      for (const [name, a, b, n] of batch) {
        const cards = [a, b].map((key) => ctx.find(ByKey, key));
        if (cards.every(Boolean)) moves[name](ctx, ...cards, n);
      }
      // To the other viewers, a share that throws must look like a rejection.
      if (fault === 'throw') model.inUse ? ctx.reject('no') : ctx.send(Broken);
    });
    if (fault === 'wait') await at.clock.advance(1000);
    if (fault === 'restart') await at.restart();
    if (fault === 'cut') await Promise.all(viewers.map((one) => (one.wire.cut(), reaches(one, 'connected'))));
  }
  at.close();
  expect(at.errors.filter(({ message }) => !message.includes('It is broken.'))).toEqual([]);
  return viewers.map(({ wire }) => wire.received);
}

async function sendsAsTheModel(game) {
  Object.assign(model, { inUse: true, made: 0 });
  const expected = await play(game);
  expect(model.made).toBeGreaterThan(0);
  model.inUse = false;
  expect(await play(game)).toEqual(expected);
}

property(
  'a host sends the same bytes as one that works out each view afresh',
  [gamesOf(Object.keys(moves))],
  sendsAsTheModel,
  12,
);

property(
  'it does so too while links change their order',
  [gamesOf(['gather', 'gather', 'place', 'face', 'give'])],
  sendsAsTheModel,
  8,
);
