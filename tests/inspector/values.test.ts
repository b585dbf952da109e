// @vitest-environment happy-dom
import { Name, World, component, globalEvent, relation, resource } from 'knockon';
import { describe, expect, it, vi } from 'vitest';
import { Damage, battle, inspect } from './panel';

const Data = resource<any>('Data');
const numbers = (length: number) => Array.from({ length }, (_, at) => at);
const nested = (depth: number, inner: unknown) => numbers(depth).reduce((deeper) => ({ deeper }), inner);

function showing(value: unknown, holder = Data) {
  const world = new World();
  world.setResource(holder, value);
  const panel = inspect(world);
  panel.click('Entities');
  return { world, panel };
}

describe('a value', () => {
  it('opens to its ninth item, and stays open while it changes', () => {
    const { world, panel } = showing([...'........X']);
    panel.open('Fields', 'Data');
    expect(panel.fields().at(-1)).toBe("8 'X'");
    world.setResource(Data, [...'........O']);
    expect(panel.fields().at(-1)).toBe("8 'O'");
  });

  it('opens level by level from the keyboard', () => {
    const { panel } = showing(nested(12, 'bottom'));
    panel.keys('Fields', 'Home', ...numbers(24).map(() => 'ArrowRight'));
    expect(panel.chosen()).toEqual(["deeper 'bottom'"]);
  });

  it('opens a Map with any keys, and a Set', () => {
    const { panel } = showing(
      new Map<unknown, unknown>([
        ['a', new Set([7])],
        [{ x: 1 }, 2],
      ]),
    );
    panel.open('Fields', 'Data', '1 { key', 'key {');
    expect(panel.lines('Fields').slice(1)).toEqual([
      "  'a' Set(7)",
      '  1 { key: { x: 1 }, value: 2 }',
      '    key { x: 1 }',
      '      x 1',
      '    value 2',
    ]);
  });

  it('opens a long string into pieces that lose nothing and split no character', () => {
    const text = `a${'😀'.repeat(200)}`;
    const { panel } = showing(text);
    panel.open('Fields', 'Data');
    const pieces = panel
      .fields()
      .slice(1)
      .map((line) => /'(.*)'/.exec(line)![1]);
    expect([pieces.join(''), pieces.every((piece) => piece.isWellFormed())]).toEqual([text, true]);
  });

  it('opens a million items a page at a time', () => {
    const { panel } = showing(new Uint8Array(1_000_000).fill(9, 10_101));
    panel.open('Fields', 'Data', '[10,000 … 19,999]', '[10,100 … 10,199]');
    expect(panel.fields().slice(0, 7)).toEqual([
      expect.stringContaining('1,000,000 items'),
      '[0 … 9,999]',
      '[10,000 … 19,999]',
      '[10,000 … 10,099]',
      '[10,100 … 10,199]',
      '10100 0',
      '10101 9',
    ]);
  });

  it('opens behind its format, whose hidden changes still show', () => {
    const Board = resource<any>('Board', { format: () => 'a board' });
    const { world, panel } = showing({ turn: 1 }, Board);
    panel.open('Fields', 'Board');
    expect(panel.fields()).toEqual(['Board a board', 'turn 1']);
    world.setResource(Board, { turn: 2 });
    panel.click('Timeline');
    expect(panel.tree().at(-1)).toContain('Board.turn 1 → 2');
  });

  it('opens an opaque object that refers to itself, and runs no getter', () => {
    const read = vi.fn();
    class Mesh {
      size = 1;
      parent = this;
    }
    const mesh = Object.defineProperty(new Mesh(), 'area', { get: read, enumerable: true });
    const { world, panel } = showing(mesh, resource('Scene', { opaque: true }) as any);
    panel.open('Fields', 'Scene', 'parent');
    mesh.size = 2;
    world.tick();
    expect(panel.lines('Fields').slice(1, 4)).toEqual(['  size 2', '  parent [Mesh]', '    size 2']);
    panel.search('nothing');
    expect(read).not.toHaveBeenCalled();
  });

  it('opens from a line of a trace', () => {
    const Deal = globalEvent<number[]>('Deal');
    const world = new World();
    const panel = inspect(world);
    world.send(Deal, numbers(12));
    panel.open('Causes', 'Deal');
    expect(panel.lines('Values').at(-1)).toBe('  11 11');
  });
});

describe.each([
  ['a long list', [...numbers(5000), 'Needle'], "5000 'Needle'"],
  ['a long string', `${'.'.repeat(60_000)}Needle`, "60000 'Needle'"],
  ['a deep object', nested(190, 'Needle'), "deeper 'Needle'"],
  ['a key', Object.fromEntries([...numbers(20), 'needle'].map((key) => [key, 0])), 'needle 0'],
  ['a Map', new Map([...numbers(20), 'needle'].map((key) => [key, 0])), "'needle' 0"],
  ['a Set', new Set([...numbers(20), 'needle']), "20 'needle'"],
])('a search for text in %s', (_, value, line) => {
  it('opens a resource as far as the text', () => {
    const { panel } = showing(value);
    panel.search('needle');
    expect(panel.found()).toEqual([line]);
    panel.search('thread');
    expect(panel.fields()).toEqual(['None.']);
  });

  it('finds the entity, and the transactions that had it', () => {
    const [Part, Say] = [component<any>('Part'), globalEvent<any>('Say')];
    const world = new World();
    const panel = inspect(world);
    for (const part of ['hay', value]) world.spawn(Part(part));
    world.send(Say, value);
    panel.search('needle');
    expect(panel.rows().map((row) => row.split(' ')[0])).toEqual(['3', '4']);
    panel.click('Entities');
    panel.search('needle');
    panel.choose(0);
    expect([panel.heading(), panel.rows().length, panel.found()]).toEqual(['#2', 1, [line]]);
  });
});

describe('a link to an entity', () => {
  it('leads from a trace, along a relation both ways, and back', () => {
    const { world, knight } = battle();
    world.spawn(Name('squire'), relation('Serves')(knight));
    const panel = inspect(world);
    world.sendTo(knight, Damage, 5);
    panel.follow('Causes', 'knight#1');
    expect(panel.fields().slice(-2)).toEqual(['linked by Serves from 1 entity', 'squire#2']);
    panel.follow('Fields', 'squire#2');
    expect([panel.heading(), panel.fields()]).toEqual(['squire#2', ['Serves knight#1']]);
    panel.keys('Fields', 'Home', 'Enter');
    expect(panel.heading()).toBe('knight#1');
    panel.click('Back to the last entity');
    expect(panel.heading()).toBe('squire#2');
  });

  it('is offered for a chosen number, if an entity has that id', () => {
    const { world, knight } = battle();
    world.setResource(Data, { target: knight, gold: 50 });
    const panel = inspect(world);
    panel.click('Entities');
    panel.open('Fields', 'gold');
    expect(panel.fields().slice(1, 3)).toEqual(['target 1', 'gold 50']);
    panel.open('Fields', 'target');
    panel.follow('Fields', 'knight#1');
    expect(panel.heading()).toBe('knight#1');
  });
});
