import { describe, expect, test } from 'vitest';
import {
  Changed,
  type Commit,
  type Entity,
  Insert,
  type Reader,
  World,
  applyPatches,
  checksum,
  copyEntities,
  countRelated,
  firstRelated,
  fork,
  formatTrace,
  lastRelated,
  load,
  onPatch,
  record,
  relation,
  replay,
  save,
  trace,
  undoHistory,
} from 'knockon';
import { Gold, failure, on } from '../support';

const InDeck = relation('InDeck');
const blank = () => new World({ seed: 1, definitions: [InDeck] });

/** The hero is 1, and the cards are 2, 3 and 4. */
function deal(world = blank()) {
  const hero = world.spawn();
  const cards = world.spawnMany(3, InDeck(hero));
  return { world, hero, cards, deck: (reader: Reader = world) => reader.related(hero, InDeck) };
}

describe('a link at a position', () => {
  test.each([
    [0, [5, 2, 3, 4]],
    [1, [2, 5, 3, 4]],
    [3, [2, 3, 4, 5]],
    [99, [2, 3, 4, 5]],
    [-1, [2, 3, 4, 5]],
    [-2, [2, 3, 5, 4]],
    [-4, [5, 2, 3, 4]],
    [-99, [5, 2, 3, 4]],
  ])('%i puts a new source there', (position, expected) => {
    const { world, hero, deck } = deal();
    world.spawn(InDeck.at(hero, position));
    expect(deck()).toEqual(expected);
  });

  test('is the index that a source has afterwards, when it moves within one list', () => {
    const { world, hero, cards, deck } = deal();
    world.insert(cards[0], InDeck.at(hero, 1));
    expect(deck()).toEqual([3, 2, 4]);
    world.insert(cards[2], InDeck.at(hero, -3));
    expect(deck()).toEqual([4, 3, 2]);
  });

  test('is counted when the change is applied, not when it is queued', () => {
    const { world, hero, cards, deck } = deal();
    world.run((ctx) => cards.forEach((card) => ctx.insert(card, InDeck.at(hero, 0))));
    expect(deck()).toEqual([4, 3, 2]);
  });

  test('keeps its position when an Insert system replaces the target', () => {
    const { world, hero, deck } = deal();
    world.addSystem(on(Insert(InDeck), (_, ctx) => ctx.replace(hero)));
    const card = world.spawn(InDeck.at(world.spawn(), 0));
    expect(deck()).toEqual([card, 2, 3, 4]);
  });

  test('sends no event for the sources that make room', () => {
    const { world, hero } = deal();
    const told: Entity[] = [];
    world.addSystem(on(Insert(InDeck), (_, ctx) => told.push(ctx.entity)));
    world.addSystem(on(Changed(InDeck), (_, ctx) => told.push(ctx.entity)));
    const card = world.spawn(InDeck.at(hero, 1));
    expect(told).toEqual([card]);
  });

  test('must be an integer', () => {
    for (const position of [0.5, NaN, Infinity, '0', undefined])
      failure('bad-argument', () => InDeck.at(1 as Entity, position as number));
    failure('bad-value', () => InDeck.at(undefined as never, 0));
  });

  test('rolls back, and is undone and redone', () => {
    const { world, hero, cards, deck } = deal();
    const history = undoHistory(world);
    const before = checksum(world);
    const move = () => (world.insert(cards[2], InDeck.at(hero, 0)), deck());
    expect([world.simulate(move), deck(), checksum(world)]).toEqual([[4, 2, 3], [2, 3, 4], before]);
    move();
    history.undo();
    expect([deck(), checksum(world)]).toEqual([[2, 3, 4], before]);
    history.redo();
    expect(deck()).toEqual([4, 2, 3]);
  });

  test('is kept by saves, patches, recordings, forks and copies', () => {
    const { world, hero, cards, deck } = deal();
    const [loaded, patched, other] = [blank(), blank(), blank()];
    const start = save(world);
    const patches: string[] = [];
    onPatch(world, (patch) => patches.push(patch));
    const recorder = record(world);
    world.insert(cards[2], InDeck.at(hero, 0));
    world.spawn(InDeck.at(hero, -2));

    load(loaded, save(world));
    load(patched, applyPatches(start, patches));
    const replayed = blank();
    replay(replayed, recorder.text()).seek(2);
    for (const twin of [loaded, patched, replayed, fork(world)])
      expect([deck(twin), checksum(twin)]).toEqual([[4, 2, 5, 3], checksum(world)]);
    const ids = copyEntities(world, other, world.query().entities());
    expect(other.related(ids.get(hero)!, InDeck)).toEqual(deck().map((card) => ids.get(card)));
  });

  test('shows in a trace, whether or not its target changes', () => {
    const { world, hero, cards } = deal();
    const text = formatTrace(
      trace(world, () => {
        world.insert(cards[0], InDeck.at(hero, -2));
        world.spawn(InDeck.at(hero, 0));
      }),
    );
    expect(text).toContain('#2 InDeck: #1 → #1 at position 1');
    expect(text).toContain('#5 gained InDeck #1 at position 0');
  });

  test(
    'agrees with an array over many moves among three long lists, and so do the orders in commits',
    { tags: 'long' },
    () => {
      const world = blank();
      const orders = new Map<Entity, number>();
      world.onCommit(({ links }: Commit) => links.forEach(({ source, order }) => orders.set(source, order)));
      const heroes = world.spawnMany(3);
      const cards = world.spawnMany(1200);
      const decks = heroes.map((): Entity[] => []);
      const dice = new World({ seed: 2 });
      for (let move = 0; move < 2500; move++) {
        dice.run(({ random }) => {
          const [card, seat] = [random.pick(cards), random.pick([0, 0, 0, 1, 2])];
          for (const deck of decks) if (deck.includes(card)) deck.splice(deck.indexOf(card), 1);
          const position = random.pick([0, 1, -1, -2, random.int(0, decks[seat].length)]);
          decks[seat].splice(
            position < 0 ? Math.max(0, decks[seat].length + 1 + position) : position,
            0,
            card,
          );
          world.insert(card, InDeck.at(heroes[seat], position));
        });
      }
      expect(heroes.map((hero) => world.related(hero, InDeck))).toEqual(decks);
      expect(decks.map((deck) => [...deck].sort((a, b) => orders.get(a)! - orders.get(b)!))).toEqual(decks);
      expect(new Set(orders.values()).size).toBe(orders.size);
    },
  );
});

describe('firstRelated, lastRelated and countRelated', () => {
  const ends = (reader: Reader, target: Entity) =>
    [firstRelated, lastRelated, countRelated].map((read) => read(reader, target, InDeck));

  test('read a world or a ctx, with many sources, one or none', () => {
    const { world, hero, cards } = deal();
    expect(ends(world, hero)).toEqual([2, 4, 3]);
    world.insert(cards[0], InDeck(cards[1]));
    world.run((ctx) => {
      expect([hero, cards[1], cards[2]].map((target) => ends(ctx, target))).toEqual([
        [3, 4, 2],
        [2, 2, 1],
        [undefined, undefined, 0],
      ]);
    });
  });

  test("use the related of a user's own reader", () => {
    const { world, hero } = deal();
    const related = () => world.related(hero, InDeck).slice(1);
    expect(ends({ related } as unknown as Reader, hero)).toEqual([3, 4, 2]);
    expect(ends(Object.assign(Object.create(world), { related }), hero)).toEqual([3, 4, 2]);
  });

  test('refuse what is no reader or no relation, and a stale ctx', () => {
    const { world, hero } = deal();
    failure('bad-argument', () => firstRelated(hero as never, hero, InDeck));
    failure('wrong-kind', () => lastRelated(world, hero, Gold as never));
    let kept: Reader;
    world.run((ctx) => void (kept = ctx));
    failure('stale-context', () => countRelated(kept, hero, InDeck));
  });
});
