// @vitest-environment happy-dom
import fc from 'fast-check';
import { Name, Tick, World, component, mut, relation, system, tag } from 'knockon';
import { describe, expect, it } from 'vitest';
import { Damage, Health, battle, inspect } from './panel';

const [Wall, Regen, Odd] = [tag('Wall'), tag('HealthRegen'), tag('Odd "one"')];
const [Note, Serves] = [component<string>('Note'), relation('Serves')];
const ids = (rows: string[]) => rows.map((row) => Number(/#(\d+)/.exec(row)![1]));

function village() {
  const world = new World();
  const orc = world.spawn(Name('orc'), Health({ hp: 3 }));
  world.spawn(Name('orc chief'), Health({ hp: 30 }), Serves(orc));
  world.spawn(Health(), Wall);
  world.spawn(Regen, Note('an orc by the Wall'));
  world.spawn(Name(`${'very '.repeat(50)}long`), Odd, Note('orc'));
  world.spawn();
  return world;
}

describe('a search of entities', () => {
  it.each([
    ['Health', [1, 2, 3]],
    ['Health !Wall', [1, 2]],
    ['!Health !Note', [6]],
    ['health', [1, 2, 3, 4]],
    ['orc', [1, 2, 4, 5]],
    ['"orc"', [1]],
    ['"orc chief"', [2]],
    ['Name !"orc"', [2, 5]],
    ["'orc'", [5]],
    ['long', [5]],
    ['"Odd \\"one\\""', [5]],
    ['#1', [1]],
    ['Health !#1 !chief', [3]],
    ['Health.hp<10', [1]],
    ['Health.hp>=10', [2, 3]],
    ['Health.hp=30', [2]],
    ['Health.mana<10', []],
    ['Serves=#1', [2]],
    ["Note='orc'", [5]],
    ['(*[\\ "', []],
  ])('for %s finds %j', (search, found) => {
    const panel = inspect(village());
    panel.click('Entities');
    panel.search(search);
    expect(ids(panel.rows())).toEqual(found);
  });
});

describe('a search of transactions', () => {
  it('takes exact names, and leaves out what follows a !', () => {
    const { world, knight } = battle();
    const other = world.spawn(Name('knight errant'), Health());
    const panel = inspect(world);
    world.tick();
    for (const entity of [knight, other]) world.sendTo(entity, Damage, 5);
    const numbers = (search) => (panel.search(search), panel.rows().map((row) => parseInt(row)));
    expect(['!tick', 'knight', '"knight"', '"hurt" !"absorb"', '"Dam"'].map(numbers)).toEqual([
      [1, 3, 4],
      [3, 4],
      [3],
      [4],
      [],
    ]);
  });

  const heal = system({
    name: 'heal',
    on: Tick,
    fetch: { all: [mut(Health)] },
    run: (_, ctx) => ctx.fetch.all.each((_entity, health) => void health.hp++),
  });

  it.each([
    ['one system changed 500', 500, (world) => world.tick()],
    [
      'its tree is cut',
      600,
      (world, all) => world.run((ctx) => all.forEach((one) => ctx.insert(one, Health({ hp: 11 })))),
    ],
    [
      'its step went untraced',
      10_100,
      (world, all) => world.run((ctx) => all.forEach((one) => ctx.insert(one, Health({ hp: 11 })))),
    ],
  ])('finds the change to the last entity when %s', { tags: 'long' }, (_, count, change) => {
    const world = new World({ systems: [heal] });
    const all = world.spawnMany(count, (at) => [Health(), Name(`orc${at + 1}`)]);
    world.spawn();
    const panel = inspect(world);
    change(world, all);
    for (const [search, found] of [
      [`#${count + 1}`, 0],
      [`"orc${count}"`, 1],
      [`#${count}`, 1],
    ] as const) {
      panel.search(search);
      expect(panel.rows()).toHaveLength(found);
    }
    panel.click('Net changes');
    expect(panel.tree().slice(0, 2)).toEqual([`orc${count}#${count}`, '  Health.hp 10 → 11']);
  });

  it('finds exactly the entities that a transaction changed', { tags: 'long' }, () => {
    const property = fc.property(fc.subarray([1, 2, 3, 4, 5, 6, 7, 8], { minLength: 1 }), (changed) => {
      const world = new World();
      const all = world.spawnMany(8, Health());
      const panel = inspect(world);
      world.run((ctx) => changed.toReversed().forEach((one: any) => ctx.insert(one, Health({ hp: 1 }))));
      const found = all.filter((one) => (panel.search(`#${one}`), panel.rows().length === 1));
      panel.unmount();
      expect(found).toEqual(changed);
    });
    fc.assert(property, { seed: 5, numRuns: 20 });
  });
});

describe('the catalog', () => {
  it('counts components and tables at the chosen moment, and each leads to exactly its entities', () => {
    const world = village();
    const panel = inspect(world);
    world.spawn(Health(), Wall);
    panel.click('Catalog');
    expect(panel.lines('Components')).toEqual([
      'Health 4',
      'HealthRegen tag 1',
      'Name 3',
      'Note 2',
      'Odd "one" tag 1',
      'Serves relation 1',
      'Wall tag 2',
    ]);
    expect(panel.lines('Tables')[0]).toBe('Health Wall 2');
    const behind = (list: string, text: string) => {
      panel.click('Catalog');
      panel.follow(list, text);
      return ids(panel.rows());
    };
    expect(behind('Components', 'Odd')).toEqual([5]);
    expect([behind('Tables', 'Health Name'), behind('Tables', 'no components')]).toEqual([[1], [6]]);
    panel.click('Step back');
    expect(behind('Components', 'Wall')).toEqual([3]);
  });

  it('counts events, lists their systems, and leads to their transactions', () => {
    const { world, knight } = battle();
    const panel = inspect(world);
    for (const amount of [5, 1]) world.sendTo(knight, Damage, amount);
    panel.click('Catalog');
    panel.open('Events', 'Damage');
    expect(panel.lines('Events')).toEqual([
      'Changed(Health) 1 system 1',
      'Damage 2 systems 2',
      '  absorb',
      '  hurt',
    ]);
    panel.follow('Events', 'Changed');
    expect(panel.rows()).toEqual(['2 Damage 5 on knight#1']);
  });
});
