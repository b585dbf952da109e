import { Changed, Enter, component, entityEvent, globalEvent, mut, system, tag } from 'knockon';
import { given, when } from 'knockon/testing';
import { expect, test } from 'vitest';

const Health = component('Health', { default: { hp: 10 } });
const Ghost = tag('Ghost');
const Damage = entityEvent<{ amount: number }>('Damage');
const Died = globalEvent('Died');

const systems = [
  system({
    name: 'absorb',
    on: Damage,
    run({ amount }, ctx) {
      if (amount < 0) return ctx.reject('negative damage');
      if (amount === 13) throw new Error('unlucky');
      if (ctx.has(ctx.entity, Ghost)) ctx.cancel();
      ctx.replace({ amount: amount - 1 });
    },
  }),
  system({
    name: 'hurt',
    on: Damage,
    target: [mut(Health)],
    run: ({ amount }, _ctx, health) => void (health.hp -= amount),
  }),
  system({
    name: 'die',
    on: Changed(Health),
    run: ({ value }, ctx) => void (value.hp <= 0 && ctx.send(Died)),
  }),
];

function hit(amount, ...entries) {
  const world = given({ systems });
  const knight = world.spawn(Health(), entries);
  const other = world.spawn();
  return { world, knight, other, after: when(world, () => world.sendTo(knight, Damage, { amount })) };
}

test('given fixes the seed, unless the test chooses a seed', () => {
  const roll = (world) => world.run((ctx) => ctx.random.float()).value;
  expect(roll(given())).toBe(roll(given({ seed: undefined })));
  expect(roll(given({ seed: 1 }))).not.toBe(roll(given()));
});

test('when lists the events of the call alone, in order and with their final payloads', () => {
  const { world, knight, after } = hit(11);
  world.sendTo(knight, Damage, { amount: 2 });
  expect(after.events).toEqual([
    { event: Damage, payload: { amount: 10 }, entity: knight },
    { event: Changed(Health), payload: { previous: { hp: 10 }, value: { hp: 0 } }, entity: knight },
    { event: Died, payload: undefined, entity: undefined },
  ]);
});

test('checks that hold can be chained', () => {
  const { knight, after } = hit(4);
  const last = after
    .thenAccepted()
    .thenEvent(Damage)
    .thenEvent(Damage, { amount: 3 }, knight)
    .thenNoEvent(Died)
    .thenHas(knight, Health)
    .thenHas(knight, Health, { hp: 7 })
    .thenCheck((outcome) => outcome.ok);
  expect(last.value).toMatchObject({ ok: true, value: { amount: 3 } });
});

test.each([
  ['Expected a rejection, but there was none.', ({ after }) => after.thenRejected()],
  ['Expected Died, but there was none', ({ after }) => after.thenEvent(Died)],
  ['but got Damage { amount: 3 } on #1', ({ after }) => after.thenEvent(Damage, { amount: 4 })],
  ['Expected Damage on #2', ({ after, other }) => after.thenEvent(Damage, undefined, other)],
  ['Expected no Damage', ({ after }) => after.thenNoEvent(Damage)],
  ['but it has { hp: 7 }', ({ after, knight }) => after.thenHas(knight, Health, { hp: 6 })],
  ['to have Ghost, but it has none', ({ after, knight }) => after.thenHas(knight, Ghost)],
  ['but it is dead', ({ after }) => after.thenHas(99, Health)],
  ['returned false', ({ after }) => after.thenCheck(() => false)],
  ['expected 1 to be 2', ({ after }) => after.thenCheck(() => expect(1).toBe(2))],
])('a check that fails says "%s" and prints the trace', (message, check) => {
  expect(() => check(hit(4))).toThrow(message);
  expect(() => check(hit(4))).toThrow(/What happened:\n {2}Damage.*absorb replaced it.*hp: 10 → 7/s);
  expect(() => check(hit(4))).toThrow(expect.objectContaining({ code: 'testing/failed' }));
});

test('a rejection is matched by its whole reason or by a pattern', () => {
  const { knight, after } = hit(-1);
  after.thenRejected('negative damage').thenRejected(/neg/g).thenRejected(/neg/g);
  after.thenHas(knight, Health, { hp: 10 });
  expect(() => after.thenRejected('negative')).toThrow('the reason was "negative damage"');
  expect(() => after.thenAccepted()).toThrow('Expected no rejection');
});

test('a rejection that the test did not expect fails even a check that it would satisfy', () => {
  expect(() => hit(-1).after.thenNoEvent(Died)).toThrow('Expected no rejection, but got "negative damage"');
  expect(() => hit(-1).after.thenCheck(() => true)).toThrow('Expected no rejection');
});

test('a function that makes no call on the world was not accepted', () => {
  expect(() => when(given(), () => {}).thenAccepted()).toThrow('No call was made on the world.');
});

test('a cancelled event is not among the events', () => {
  expect(hit(4, Ghost).after.events).toEqual([]);
});

test('a system that throws fails the test with the trace', () => {
  expect(() => hit(13)).toThrow(/unlucky.*absorb threw/s);
});

test('asking after an Enter that the world never sends is an error, not a pass', () => {
  expect(() => hit(4).after.thenNoEvent(Enter(Ghost))).toThrow('No system receives');
});

test('async functions are refused', () => {
  const refusal = expect.objectContaining({ code: 'async' });
  expect(() => when(given(), async () => {})).toThrow(refusal);
  expect(() => hit(4).after.thenCheck(async () => {})).toThrow(refusal);
});

test('asking after an Enter whose only system is disabled is an error too', () => {
  const haunt = system({ name: 'haunt', on: Enter(Ghost), run() {} });
  const world = given({ systems: [haunt] });
  const heard = when(world, () => world.spawn(Ghost));
  world.disable(haunt);
  const unheard = when(world, () => world.spawn(Ghost));
  expect(() => unheard.thenNoEvent(Enter(Ghost))).toThrow('No system receives');
  heard.thenEvent(Enter(Ghost));
  world.enable(haunt);
  expect(() => unheard.thenNoEvent(Enter(Ghost))).toThrow('No system receives');
});

test.each([
  ['a name', 'Died'],
  ['a component', Health],
  ['Changed with no component', Changed],
  ['undefined', undefined],
])('asking after %s as an event is an error', (_, wrong: any) => {
  const refusal = expect.objectContaining({ code: 'wrong-kind' });
  expect(() => hit(11).after.thenNoEvent(wrong)).toThrow(refusal);
  expect(() => hit(11).after.thenEvent(wrong)).toThrow(refusal);
});

test('an entity that a look-up did not find is an error, not any entity', () => {
  const { world, after } = hit(4);
  expect(() => after.thenEvent(Damage, { amount: 3 }, world.named('nobody'))).toThrow('entity is undefined');
});

test.each(['simulate', 'transaction'])(
  'when is refused inside %s, where it would receive no event',
  (group) => {
    const { world, knight } = hit(1);
    const kill = () => when(world, () => world.sendTo(knight, Damage, { amount: 99 })).thenNoEvent(Died);
    expect(() => world[group](kill)).toThrow(/^when cannot be part of a transaction or simulation/);
  },
);

test('an opaque value that only looks like the expected one is said to', () => {
  class Mesh {}
  const Drawn = component<Mesh>('Drawn', { opaque: true });
  const after = when(given(), (world) => world.spawn(Drawn(new Mesh())));
  expect(() => after.thenHas(after.value, Drawn, new Mesh())).toThrow(
    'They look alike, but are not the same.',
  );
});

const long = Array.from({ length: 20 }, (_, at) => at);
test.each([
  [{ cards: long }, { cards: long.with(15, -1) }, 'At .cards[15], expected -1 but got 15.'],
  [new Set(long), new Set(long.with(9, -1)), 'At [9], expected -1 but got 9.'],
  [[[[[[1]]]]], [[[[[2]]]]], 'At [0], expected [[[[2]]]] but got [[[[1]]]].'],
  ['a'.repeat(90) + 'b', 'a'.repeat(90) + 'c', "At [90…], expected 'c' but got 'b'."],
])('values that print alike are told apart (%#)', (actual, expected, message) => {
  const [Data, Told] = [component<any>('Data'), globalEvent<any>('Told')];
  const world = given();
  const after = when(world, () => (world.send(Told, actual), world.spawn(Data(actual))));
  expect(() => after.thenHas(after.value, Data, expected)).toThrow(message);
  expect(() => after.thenEvent(Told, expected)).toThrow(message);
});
