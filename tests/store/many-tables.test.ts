import { describe, expect, test } from 'vitest';
import {
  type Commit,
  type Entity,
  Enter,
  Exit,
  World,
  applyPatches,
  component,
  derived,
  fork,
  index,
  load,
  mut,
  onPatch,
  onWrite,
  record,
  replay,
  save,
  system,
  tag,
  undoHistory,
  watch,
} from 'knockon';
import { heapUsed } from '../heap';
import { Damage, Gold, Health, Position, on, stateOf } from '../support';

const Facts = component<number>('Facts');
const Mesh = component<object>('Mesh', { opaque: true });
const bits = Array.from({ length: 30 }, (_, bit) => bit);
const tags = bits.map((bit) => tag(`Tag${bit}`));
const rules = bits.map((bit) =>
  derived(`Rule${bit}`, [Facts], (_, __, facts) => (facts & (1 << bit)) > 0 || undefined),
);

/** Thirty bits that look random. */
const factsOf = (at: number): number => Math.imul(at + 1, 0x9e3779b1) >>> 2;
const tagsOf = (at: number) => tags.filter((_, bit) => factsOf(at) & (1 << bit));

/** Enough applicants for the empty tables to be freed at least once. */
function churn(world: World, first = 0, count = 100): void {
  for (let at = first; at < first + count; at++) world.despawn(world.spawn(Facts(factsOf(at))));
}

test.each<[string, (world: World, at: number) => Entity]>([
  ['derived values', (world, at) => world.spawn(Facts(factsOf(at)))],
  ['tags', (world, at) => world.spawn(tagsOf(at))],
])('the empty tables that %s make are freed, with no call of compact', { tags: 'long' }, (_, spawn) => {
  const world = new World({ definitions: rules });
  const before = heapUsed();
  for (let at = 0; at < 600; at++) world.despawn(spawn(world, at));
  // All the tables would take several times this.
  expect(heapUsed() - before).toBeLessThan(6e6);
  expect(world.size).toBe(0);
});

describe('while empty tables are being freed', () => {
  const hurt = system({
    name: 'hurt',
    on: Damage,
    target: [mut(Health)],
    run: ({ amount }, _, health) => void (health.hp -= amount),
  });
  const create = () => new World({ systems: [hurt], definitions: [...rules, Gold, Position], seed: 1 });

  function setUp() {
    const world = create();
    // The tables that stay come after some that will go, so their ids change.
    churn(world, 1000, 5);
    const all = world.spawnMany(10, (at) => [Facts(factsOf(at % 3)), Health(), Position({ x: at })]);
    return { world, all };
  }

  /** Writes to tables and empties them, so that the journal names tables that are then freed. */
  function play(world: World, all: readonly Entity[]): void {
    world.run((ctx) => ctx.query(mut(Position)).each((_, position) => position.y++));
    for (const entity of all) world.sendTo(entity, Damage, { amount: entity });
    for (const entity of all.slice(1)) world.insert(entity, Facts(factsOf(entity)), Gold(entity));
    world.despawn(all[0]);
    churn(world);
    world.sendTo(all[1], Damage, { amount: 1 });
  }

  test('a simulation and a rejected transaction leave no mark', { tags: 'long' }, () => {
    const { world, all } = setUp();
    const before = stateOf(world);
    world.simulate(() => play(world, all));
    world.transaction(() => [play(world, all), world.run((ctx) => ctx.reject('no'))]);
    expect(stateOf(world)).toEqual(before);
  });

  test('a system that simulates goes on with its loop and its drafts', () => {
    const { world, all } = setUp();
    world.run((ctx) =>
      ctx.query(mut(Health), mut(Position)).each((entity, health, position) => {
        health.hp++;
        if (entity === all[4]) ctx.simulate((trial) => play(trial, all));
        position.y = health.hp;
      }),
    );
    expect(all.map((entity) => world.get(entity, Position))).toEqual(all.map((_, x) => ({ x, y: 11 })));
  });

  test('undo and redo give the same saves as before', { tags: 'long' }, () => {
    const { world, all } = setUp();
    const history = undoHistory(world);
    const saves = [save(world)];
    for (const move of [() => play(world, all), () => churn(world, 200), () => world.clear()]) {
      world.transaction(move);
      saves.push(save(world));
    }
    world.compact();
    for (const at of [2, 1, 0]) expect([history.undo(), save(world)]).toEqual([true, saves[at]]);
    world.compact();
    for (const at of [1, 2, 3]) expect([history.redo(), save(world)]).toEqual([true, saves[at]]);
  });

  test('patches, commits, writes and a recording tell what happened', { tags: 'long' }, () => {
    const { world, all } = setUp();
    world.insert(all[3], Mesh({}));
    const [start, recorder] = [save(world), record(world)];
    const patches: string[] = [];
    const commits: Commit[] = [];
    const gold: unknown[] = [];
    onPatch(world, (patch) => patches.push(patch));
    world.onCommit((commit) => commits.push(commit));
    onWrite(world, (write) => write.kind === 'set' && write.definition === Gold && gold.push(write.value));
    world.transaction(() => play(world, all));

    expect(applyPatches(start, patches)).toBe(save(world));
    expect(commits).toMatchObject([{ spawned: [], despawned: [all[0]] }]);
    expect(new Set(gold)).toEqual(new Set(all.slice(1)));
    const copy = create();
    replay(copy, recorder.text());
    expect(save(copy)).toBe(save(world));
  });

  test('a patch leaves out the tables that an entity only passed through', () => {
    const world = create();
    const patches: string[] = [];
    onPatch(world, (patch) => patches.push(patch));
    world.transaction(() => churn(world, 0, 1));
    expect(patches).toEqual([expect.not.stringContaining('Rule')]);
  });

  test('a fork and a loaded copy go on in the same way', () => {
    const { world, all } = setUp();
    const [forked, loaded] = [fork(world), create()];
    load(loaded, save(world));
    for (const each of [world, forked, loaded]) play(each, all);
    expect([save(forked), save(loaded)]).toEqual([save(world), save(world)]);
  });

  test('fetchers, indexes, notifications and watchers miss nothing', { tags: 'long' }, () => {
    const [Rule] = rules;
    const ByFacts = index('ByFacts', Facts, (facts) => facts);
    const counts = { entered: 0, left: 0, watched: 0 };
    const systems = [on(Enter(Rule), () => counts.entered++), on(Exit(Rule), () => counts.left++)];
    const world = new World({ systems, definitions: rules });
    const fetcher = world.query(Rule, Facts);
    watch(
      world,
      (reader) => reader.query(Rule).size,
      (size) => (counts.watched += size),
    );
    let matches = 0;
    for (let at = 0; at < 200; at++) {
      const facts = factsOf(at);
      const entity = world.spawn(Facts(facts));
      expect([[...fetcher], world.find(ByFacts, facts)]).toEqual([
        facts & 1 ? [[entity, true, facts]] : [],
        entity,
      ]);
      matches += facts & 1;
      world.despawn(entity);
    }
    expect(counts).toEqual({ entered: matches, left: matches, watched: matches });
  });
});
