// @vitest-environment happy-dom
import { Name, World, component, globalEvent, load, save, system, undoHistory } from 'knockon';
import { mountInspector } from 'knockon/inspector';
import { describe, expect, it, vi } from 'vitest';
import { Damage, Health, Round, battle, inspect } from './panel';

describe('the timeline', () => {
  it.each([
    ['alone', (text) => text, 'Note'],
    ['deep in a value', (text) => [[[[[[[[text]]]]]]]], `Note${'[0]'.repeat(8)}`],
    ['in a Set', (text) => new Set([text]), 'Note[0]'],
    ['in an object with no prototype', (text) => Object.assign(Object.create(null), { text }), 'Note.text'],
  ])('shows a change far into a long string, %s', (_, wrap, path) => {
    const Note = component('Note');
    const world = new World();
    const entity = world.spawn(Note(wrap(`${'a'.repeat(300)}😀 end`)));
    const panel = inspect(world);
    world.insert(entity, Note(wrap(`${'a'.repeat(300)}😁 end`)));
    expect(panel.tree().at(-1)).toContain(`${path}[300…] '😀' → '😁'`);
  });

  it('marks a system that had no effect, and not one that only queued a change', () => {
    const { world, knight } = battle();
    const panel = inspect(world);
    const die = () =>
      panel
        .tree()
        .map((line) => line.trim())
        .find((line) => line.startsWith('die'));
    world.sendTo(knight, Damage, 5);
    expect(die()).toBe('die (no effect)');
    world.sendTo(knight, Damage, 50);
    expect(die()).toBe('die');
  });

  it('keeps its moments, and turns Record off, once the world is disposed', () => {
    const { world, knight } = battle();
    const panel = inspect(world);
    world.sendTo(knight, Damage, 5);
    panel.click('Pause');
    world.dispose();
    panel.click('Record');
    expect(panel.root.querySelector('button:disabled')?.textContent).toBe('Record');
    expect(panel.rows()).toHaveLength(2);
    panel.click('Step back');
    panel.click('Entities');
    expect(panel.text()).toContain('knight');
    for (const name of ['Live', 'Systems', 'Timeline']) panel.click(name);
    expect(panel.rows()).toHaveLength(2);
  });

  it('lists accepted, rejected and thrown transactions, and no simulated one', () => {
    const { world, knight } = battle();
    const panel = inspect(world);
    world.sendTo(knight, Damage, 5);
    world.sendTo(knight, Damage, 1);
    world.simulate(() => world.sendTo(knight, Damage, 9));
    expect(() => world.sendTo(knight, Damage, NaN)).toThrow();
    expect(panel.rows()).toEqual([
      '1 Recording began',
      '2 Damage 5 on knight#1',
      '3 Damage 1 on knight#1 rejected',
      '4 Damage NaN on knight#1 threw',
    ]);
    expect(panel.text()).toMatch(/Threw: .*not a number/);
  });

  it('names a transaction after the first call in it that is not a tick', () => {
    const { world, knight } = battle();
    const panel = inspect(world);
    world.transaction(() => [world.tick(), world.sendTo(knight, Damage, 5)]);
    world.transaction(() => {});
    expect(panel.rows().slice(1)).toEqual(['2 Damage 5 on knight#1 in a transaction', '3 transaction']);
  });

  it('opens a transaction into its causes, with old and new values', () => {
    const { world, knight } = battle();
    const panel = inspect(world);
    world.sendTo(knight, Damage, 1);
    world.sendTo(knight, Damage, 12);
    expect(panel.tree()).toEqual([
      'Damage 12 on knight#1',
      '  absorb replaced it with 10',
      '  hurt',
      '    knight#1 Health.hp 10 → 0',
      '  Changed(Health) on knight#1',
      '    die',
      '  despawn knight#1 from die',
    ]);
    panel.choose(1);
    expect(panel.tree().slice(2)).toEqual([
      '  hurt rejected it: too weak',
      '    knight#1 Health.hp 10 → 11',
      'details of the rejection { amount: -1 }',
    ]);
    expect(panel.text()).toContain('Rejected by hurt: too weak');
  });

  it('shows rolls, timers, resources, inserts and dropped events', () => {
    const { world, knight } = battle();
    const panel = inspect(world);
    world.run((ctx) => {
      ctx.setResource(Round, ctx.random.int(2, 2));
      ctx.schedule({ frames: 3 }, Damage, 1, knight);
      ctx.remove(knight, Health);
      ctx.sendTo(99 as any, Damage, 1);
    });
    expect(panel.tree().map((line) => line.trim())).toEqual(
      expect.arrayContaining([
        'rolled int(2, 2) → 2',
        'Round 1 → 2',
        'scheduled Damage 1 on knight#1 for frame 3',
        'remove Health from knight#1 from run',
        'knight#1 lost Health { hp: 10 }',
        'Damage 1 on #99 from run dropped: the entity is dead',
      ]),
    );
  });

  const long = Array.from({ length: 50 }, (_, at) => at);
  it.each([
    ['a long list', long, long.with(40, -1), 'Data[40] 40 → -1'],
    ['a list that shrank', long, long.toSpliced(30, 1), 'Data[30…] [30] → []'],
    ['a short list', [1], [1, 2], 'Data [1] → [1, 2]'],
    ['a typed array', Uint8Array.from(long), Uint8Array.from(long.with(20, 7)), 'Data[20] 20 → 7'],
    ['a Set', new Set(long), new Set([...long, 77]), 'Data[50…] [] → [77]'],
    ['a Map', new Map([['a', { n: 1 }]]), new Map([['a', { n: 2 }]]), "Data['a'].n 1 → 2"],
    ['an object that gained a key', {}, { key: undefined }, 'Data.key nothing → undefined'],
  ])('finds the change in %s', (_, previous, value, line) => {
    const Data = component<any>('Data');
    const world = new World();
    const entity = world.spawn(Data(previous));
    const panel = inspect(world);
    world.insert(entity, Data(value));
    expect(panel.tree()).toEqual(['insert Data on #1', `  #1 ${line}`]);
  });

  it('shows what undo, redo and load changed', () => {
    const { world, knight } = battle();
    const [start, history] = [save(world), undoHistory(world)];
    const panel = inspect(world);
    world.sendTo(knight, Damage, 5);
    history.undo();
    history.redo();
    load(world, start);
    expect(panel.rows().slice(2)).toEqual(['3 undo', '4 redo', '5 load']);
    expect(panel.tree()).toEqual(['load', '  knight#1 Health.hp 7 → 10']);
  });

  it('searches whole trees, where an id matches only itself', () => {
    const { world } = battle();
    const last = world.spawnMany(10, Health()).at(-1)!;
    const panel = inspect(world);
    for (const entity of [1, last]) for (const amount of [5, -5]) world.sendTo(entity as any, Damage, amount);
    panel.search('#1 REJECTED');
    expect(panel.rows()).toEqual(['3 Damage -5 on knight#1 rejected']);
    panel.search('changed(health)');
    expect(panel.rows()).toEqual(['2 Damage 5 on knight#1', '4 Damage 5 on #11']);
  });

  it('folds and walks the tree from the keyboard', () => {
    const { world, knight } = battle();
    const panel = inspect(world);
    world.sendTo(knight, Damage, 5);
    panel.keys('Causes', 'End', 'ArrowLeft', 'ArrowLeft', 'ArrowUp', 'ArrowUp', 'Enter');
    expect(panel.tree().slice(2)).toEqual(['  hurt', '  Changed(Health) on knight#1']);
    panel.keys('Causes', 'ArrowRight', 'ArrowRight');
    expect(panel.chosen().at(-1)).toBe('knight#1 Health.hp 10 → 7');
  });

  it('keeps only the latest transactions', () => {
    const { world } = battle();
    const panel = inspect(world, { limit: 2 });
    for (let frame = 0; frame < 30; frame++) world.tick();
    expect(panel.rows()).toEqual(['30 tick', '31 tick']);
  });

  it('keeps only the start of a runaway cascade, and says so', { tags: 'long' }, () => {
    const Echo = globalEvent('Echo');
    const echo = system({ name: 'echo', on: Echo, run: (_, ctx) => ctx.send(Echo) });
    const world = new World({ systems: [echo], maxDepth: 30_000 });
    const panel = inspect(world);
    expect(() => world.send(Echo)).toThrow(/Echo/);
    panel.keys('Causes', 'End');
    expect(panel.chosen().at(-1)).toBe('Only the first 1000 lines are kept.');
    expect(panel.text()).toMatch(/Threw: .*Echo/);
  });

  it('shows names and values as text, never as markup', () => {
    const markup = '<img src=x>';
    const [Part, Poke] = [component<object>(markup), globalEvent<string>(markup)];
    const refuse = system({ name: markup, on: Poke, run: (_, ctx) => ctx.reject(markup, markup) });
    const world = new World({ systems: [refuse] });
    const panel = inspect(world);
    world.spawn(Name(markup), Part({ [markup]: markup }));
    world.send(Poke, markup);
    for (const tab of ['Timeline', 'Entities', 'Catalog', 'Systems']) {
      panel.click(tab);
      if (tab === 'Entities') panel.choose(0);
      expect(panel.text()).toContain(markup);
      expect(panel.root.querySelector('img')).toBeNull();
    }
  });
});

describe('the net changes of a transaction', () => {
  it('leave out what ended as it began, and are none if it failed', () => {
    const { world, knight } = battle();
    const [squire, ghost] = ['squire', 'ghost'].map((name) => world.spawn(Name(name), Health()));
    const panel = inspect(world);
    panel.click('Net changes');
    world.transaction(() => {
      for (const amount of [3, 4]) world.sendTo(knight, Damage, amount);
      for (const hp of [1, 10]) world.insert(squire, Health({ hp }));
      world.despawn(world.spawn());
      world.despawn(ghost);
      world.spawn(Name('page'));
      world.setResource(Round, 2);
    });
    expect(panel.tree()).toEqual([
      'Round 1 → 2',
      'knight#1',
      '  Health.hp 10 → 7',
      'ghost#3 despawned',
      '  lost Health { hp: 10 }',
      'page#5 spawned',
    ]);
    panel.open('Net changes', 'Health.hp');
    expect(panel.lines('Values')).toEqual(['before { hp: 10 }', 'after { hp: 7 }']);
    world.sendTo(knight, Damage, 1);
    expect(panel.tree()).toEqual(['Nothing changed.']);
  });

  it('are let go when they grow too large, while the tree of causes stays', { tags: 'long' }, () => {
    const Text = component<string>('Text');
    const world = new World();
    const panel = inspect(world);
    for (const letter of 'abcdefghijkl') world.spawn(Text(letter.repeat(1_000_000)));
    panel.choose(1);
    expect(panel.tree()[1]).toContain("gained Text 'aaa");
    panel.click('Net changes');
    expect(panel.tree()).toEqual(['The values of this transaction are no longer kept.']);
    panel.choose(11);
    expect(panel.tree()[1]).toContain("gained Text 'kkk");
  });
});

describe('mountInspector', () => {
  it('fills its container, and leaves nothing behind', () => {
    const { world, knight } = battle();
    const container = document.createElement('div');
    document.body.append(container);
    const panel = inspect(world, { container });
    expect(container.childElementCount).toBe(1);
    world.sendTo(knight, Damage, 3);
    panel.unmount();
    const clock = vi.spyOn(performance, 'now');
    world.sendTo(knight, Damage, 3);
    expect([container.childElementCount, vi.getTimerCount(), clock.mock.calls.length]).toEqual([0, 0, 0]);
  });

  it.each([
    [{ limit: 0 }, 'limit must be a whole number from 1 up, but is 0.'],
    [{ container: null }, 'container must be an element, but is null.'],
    [{ onTravel: 1 }, 'onTravel must be a function, but is 1.'],
    [{ parent: 1 }, "must be container, limit or onTravel, but is 'parent'."],
  ])('refuses the options %j', (options, message) => {
    expect(() => mountInspector(new World(), options as any)).toThrow(message);
  });

  it('refuses what is not a world, and a host with no page', () => {
    expect(() => mountInspector({} as any)).toThrow(/world/i);
    vi.stubGlobal('document', undefined);
    expect(() => mountInspector(new World())).toThrow(expect.objectContaining({ code: 'inspector/no-page' }));
    vi.unstubAllGlobals();
  });
});
