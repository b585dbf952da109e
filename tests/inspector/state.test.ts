// @vitest-environment happy-dom
import fc from 'fast-check';
import { Name, World, checksum, component, load, relation, save, undoHistory } from 'knockon';
import { describe, expect, it, vi } from 'vitest';
import { Damage, Health, Round, absorb, battle, inspect } from './panel';

describe('stepping through time', () => {
  it('shows the entities as they were, while the live world goes on unharmed', () => {
    const { world, knight } = battle();
    const panel = inspect(world);
    world.sendTo(knight, Damage, 5);
    world.sendTo(knight, Damage, 3);
    const [sum, heard] = [checksum(world), vi.fn()];
    world.onCommit(heard);
    panel.click('Entities');
    const hp = () => /hp: (\d+)/.exec(panel.rows()[0])![1];
    const walk = (...buttons) => buttons.map((button) => (panel.click(button), hp()));
    expect(walk('Step back', 'Step back', 'Step back', 'Step forward')).toEqual(['7', '10', '10', '7']);
    expect([checksum(world), heard.mock.calls]).toEqual([sum, []]);
    world.sendTo(knight, Damage, 4);
    expect([hp(), ...walk('Live')]).toEqual(['7', '4']);
  });

  it('gives onTravel the exact state of every moment of any history', { tags: 'long' }, () => {
    const steps = fc.array(fc.tuple(fc.nat(6), fc.integer({ min: 1, max: 4 })), { maxLength: 12 });
    const property = fc.property(steps, (calls) => {
      const { world } = battle();
      const [start, history] = [save(world), undoHistory(world)];
      let past: World | undefined;
      const panel = inspect(world, { onTravel: (copy) => (past = copy) });
      const sums = [checksum(world)];
      for (const [kind, n] of calls as any) {
        if (kind === 0 && !history.canUndo) continue;
        [
          () => history.undo(),
          () => load(world, start),
          () => world.spawn(Health()),
          () => world.sendTo(n, Damage, n * 3 - 4),
          () => world.run((ctx) => ctx.setResource(Round, ctx.random.int(1, 9))),
          () => world.run(() => {}),
          () => world.tick(n),
        ][kind]();
        sums.push(checksum(world));
      }
      const seen = sums.map((_, at) => (panel.choose(at), checksum(past!)));
      panel.unmount();
      expect([seen, past]).toEqual([sums, undefined]);
    });
    fc.assert(property, { seed: 3, numRuns: 20 });
  });

  it('keeps apart the transactions that a listener sets off', () => {
    const { world, knight } = battle();
    const seen: unknown[] = [];
    world.on(Damage, (amount) => amount === 3 && world.sendTo(knight, Damage, 3));
    const panel = inspect(world, { onTravel: (past) => seen.push(past?.get(knight, Health)?.hp) });
    world.sendTo(knight, Damage, 5);
    for (const at of [0, 1, 2]) panel.choose(at);
    expect(seen).toEqual([10, 7, 6]);
  });

  it('still reaches the oldest moment after thousands have been let go', { tags: 'long' }, () => {
    const world = new World();
    const frames: unknown[] = [];
    const panel = inspect(world, { limit: 10, onTravel: (past) => frames.push(past?.frame) });
    for (let frame = 0; frame < 2500; frame++) world.tick();
    panel.keys('Transactions', 'Home', 'ArrowDown');
    expect(frames).toEqual([2491, 2492]);
  });

  it('releases old states when they grow too large, and says so', () => {
    const Text = component<string>('Text');
    const world = new World();
    const page = world.spawn(Text(''));
    const panel = inspect(world);
    for (const letter of 'abcdefghi') world.insert(page, Text(letter.repeat(1_000_000)));
    panel.click('Entities');
    panel.click('Step back');
    expect(panel.rows()[0]).toContain('hhh');
    panel.seek(2);
    expect([panel.rows(), panel.fields()]).toEqual([[], ['The state of this moment is no longer kept.']]);
  });

  it('explains a state that cannot be rebuilt', () => {
    const Mark = component<number>('Mark');
    const world = new World();
    world.spawn(Mark(1));
    const panel = inspect(world);
    world.unregister(Mark);
    panel.choose(0);
    panel.click('Entities');
    expect(panel.fields()[0]).toMatch(/cannot be rebuilt.*Mark/);
  });

  it('records nothing while paused, and begins again', () => {
    const { world, knight } = battle();
    const seen: unknown[] = [];
    const panel = inspect(world, { onTravel: (past) => seen.push(past?.get(knight, Health)?.hp) });
    panel.click('Pause');
    world.sendTo(knight, Damage, 5);
    panel.click('Record');
    world.sendTo(knight, Damage, 3);
    expect(panel.rows()).toEqual(['1 Recording began', '2 Recording began', '3 Damage 3 on knight#1']);
    for (const at of [2, 1, 0]) panel.choose(at);
    expect(seen).toEqual([6, 7, undefined]);
  });
});

describe('the way back to the present', () => {
  const ways = {
    buttons: (panel, back) => panel.click(back ? 'Step back' : 'Step forward'),
    keys: (panel, back) => panel.keys('Transactions', back ? 'ArrowUp' : 'ArrowDown'),
    slider: (panel, back) =>
      panel.seek(Number(panel.root.querySelector('[type=range]').value) + (back ? -1 : 1)),
  };

  it.each([
    ['buttons', false],
    ['keys', false],
    ['slider', false],
    ['buttons', true],
    ['slider', true],
  ])('is as long as the way there, by the %s (paused: %s)', (way, paused) => {
    const { world } = battle();
    const onTravel = vi.fn();
    const panel = inspect(world, { onTravel });
    for (let frame = 0; frame < 5; frame++) world.tick();
    panel.click(paused ? 'Pause' : 'Live');
    const live = [true, true, true, false, false, false].map(
      (back) => (ways[way](panel, back), panel.isLive()),
    );
    expect(live).toEqual([false, false, false, false, false, true]);
    expect(onTravel).toHaveBeenLastCalledWith(undefined);
  });

  it('says in every tab that a moment has no state, and that the page shows the present', () => {
    const panel = inspect(battle().world, { onTravel() {} });
    for (const name of ['Pause', 'Record', 'Step back']) panel.click(name);
    for (const tab of ['Timeline', 'Entities', 'Flows', 'Catalog', 'Systems']) {
      panel.click(tab);
      expect(panel.notice()).toBe('The state of this moment is no longer kept. The page shows the present.');
    }
    panel.click('Live');
    expect(panel.notice()).toBe('');
  });

  it('says when the chosen moment has left the timeline', () => {
    const { world } = battle();
    const panel = inspect(world, { limit: 1 });
    panel.choose(0);
    world.tick();
    expect(panel.notice()).toContain('moment 1, which has left the timeline');
  });

  it('follows the world while paused, and stops looking once it is removed', () => {
    const { world, knight } = battle();
    const panel = inspect(world);
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'] });
    panel.click('Entities');
    panel.click('Pause');
    world.sendTo(knight, Damage, 5);
    vi.advanceTimersByTime(1000);
    expect(panel.root.textContent).toMatch(/hp: 7.*Recording is paused/);
    panel.unmount();
    expect(vi.getTimerCount()).toBe(0);
  });
});

describe('the table of entities', () => {
  it('searches names, components and values, and follows the world', { tags: 'long' }, () => {
    const { world, knight } = battle();
    world.spawnMany(4999, (at) => Health({ hp: at + 100 }));
    const panel = inspect(world);
    panel.click('Entities');
    expect(panel.text()).toContain('5,000 entities');
    expect(panel.rows().length).toBeLessThan(30);
    panel.search('health 5098');
    expect(panel.rows()).toEqual(['#5000 Health { hp: 5098 }']);
    world.insert(knight, Health({ hp: 5098 }));
    expect(panel.rows()).toEqual(['knight#1 Armor 2 Health { hp: 5098 }', '#5000 Health { hp: 5098 }']);
    expect(panel.text()).toContain('2 of 5,000 entities');
    panel.search('#5');
    expect(panel.rows()).toEqual(['#5 Health { hp: 103 }']);
  });

  it("shows the resources, then a chosen entity's fields, and leads to its transactions", () => {
    const { world, knight } = battle();
    const [Serves, Mesh] = [relation('Serves'), component<object>('Mesh', { opaque: true })];
    const panel = inspect(world);
    const fragile = {
      get size() {
        throw new Error('disposed');
      },
    };
    world.spawn(Name('squire'), Health(), Serves(knight), Mesh(fragile));
    world.sendTo(knight, Damage, 5);
    panel.click('Entities');
    expect(panel.fields()).toEqual(['Round 1']);
    panel.keys('Entities', 'End');
    expect(panel.fields()).toEqual(['Health', 'hp 10', 'Mesh [unreadable]', 'Serves knight#1']);
    panel.click('Its transactions');
    expect(panel.rows()).toEqual(['2 spawn squire#2']);
  });
});

describe('the table of systems', () => {
  it('gives their order, runs and time, rejected runs included', () => {
    const { world, knight } = battle();
    const panel = inspect(world);
    let now = 0;
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 0.5));
    world.sendTo(knight, Damage, 5);
    world.sendTo(knight, Damage, 1);
    clock.mockRestore();
    world.disable(absorb);
    panel.click('Systems');
    expect(panel.table()).toEqual([
      ['1', 'absorb disabled', 'Damage', '0', '2', '1.00 ms', ''],
      ['2', 'hurt', 'Damage', '0', '2', '1.00 ms', ''],
      ['3', 'die', 'Changed(Health)', '0', '1', '0.50 ms', ''],
    ]);
    panel.click('Reset');
    expect(panel.table().map((row) => row[4])).toEqual(['0', '0', '0']);
  });
});
