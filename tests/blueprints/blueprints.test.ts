import {
  Name,
  Tick,
  World,
  blueprints,
  component,
  eventComponent,
  packed,
  relation,
  system,
  tag,
} from 'knockon';
import { describe, expect, test } from 'vitest';
import { failure } from '../persistence/failure';

const Health = component('Health', { default: { hp: 10, armor: 0 } });
const Bag = component('Bag', {
  default: { items: ['bread'], tags: new Set<string>(), prices: new Map<string, number>() },
});
const Position = packed('Position', { x: 'f32', level: 'u8' }, { default: { level: 1 } });
const Speed = component('Speed', { default: 1 });
const Extra = component<unknown>('Extra');
const Counts = component<Record<string, number>>('Counts', { default: {} });
const Hostile = tag('Hostile', { requires: [Speed()] });
const all = [
  Health,
  Bag,
  Position,
  Extra,
  Counts,
  Hostile,
  relation('ChildOf'),
  eventComponent('Hit'),
  component('Mesh', { opaque: true }),
];

function spawned(json: Parameters<typeof blueprints>[0], name = 'a') {
  const world = new World();
  return world.inspect(world.spawn(blueprints(json, all).get(name)))!;
}

describe('a blueprint', () => {
  test('gives entries of every kind, merged over their defaults', () => {
    const a = {
      Name: 'rat',
      Health: { hp: 2 },
      Position: { x: 0.5 },
      Hostile: true,
      Extra: [null],
      Counts: { any: 1 },
    };
    expect(spawned(JSON.stringify({ a }))).toEqual({
      [Name.name]: 'rat',
      Health: { hp: 2, armor: 0 },
      Position: { x: 0.5, level: 1 },
      Hostile: true,
      Speed: 1,
      Extra: [null],
      Counts: { any: 1 },
    });
  });

  test('spells a Set as a list and a Map as an object', () => {
    expect(spawned({ a: { Bag: { tags: ['x'], prices: { x: 2 } } } }).Bag).toEqual({
      items: ['bread'],
      tags: new Set(['x']),
      prices: new Map([['x', 2]]),
    });
  });

  test('inherits field by field, from a blueprint that may come later in the file', () => {
    const file = {
      a: { extends: 'b', Health: { hp: 1 }, Bag: { items: [] } },
      b: { Health: { hp: 5, armor: 3 }, Bag: { items: ['axe'] } },
    };
    expect(spawned(file)).toMatchObject({ Health: { hp: 1, armor: 3 }, Bag: { items: [] } });
    expect(spawned(file, 'b').Health).toEqual({ hp: 5, armor: 3 });
  });

  test('lets a later parent win, but never lets a shared base undo an earlier one', () => {
    const file = {
      base: { Health: { hp: 1 } },
      tough: { extends: 'base', Health: { hp: 50 }, Speed: 2 },
      quick: { extends: 'base', Speed: 9 },
      a: { extends: ['tough', 'quick'] },
    };
    expect(spawned(file)).toEqual({ Health: { hp: 50, armor: 0 }, Speed: 9 });
  });

  test('turns an inherited tag off with false', () => {
    expect(spawned({ b: { Hostile: true }, a: { extends: 'b', Hostile: false } })).toEqual({});
  });

  test('may name the components that a system declares', () => {
    const heal = system({ name: 'heal', on: Tick, fetch: { all: [Health] }, run() {} });
    expect(blueprints('{ "a": { "Health": {} } }', [heal]).get('a')[0].value).toEqual({ hp: 10, armor: 0 });
  });

  test('shares nothing with the object that it was read from', () => {
    const file = { a: { Extra: [1] } };
    const prefabs = blueprints(file, all);
    file.a.Extra.push(2);
    expect(prefabs.get('a')[0].value).toEqual([1]);
  });

  test('takes __proto__ and constructor as data', () => {
    const text =
      '{ "__proto__": { "Extra": { "__proto__": { "x": 1 } } }, "a": { "extends": "__proto__", "Extra": { "y": 2 } } }';
    expect(blueprints(text, all).names).toEqual(['__proto__', 'a']);
    expect(Object.entries(spawned(text).Extra as object)).toEqual([
      ['__proto__', { x: 1 }],
      ['y', 2],
    ]);
    expect(({} as any).x).toBeUndefined();
    for (const body of ['"extends": "constructor"', '"__proto__": {}', '"Health": { "toString": 1 }'])
      expect(failure(() => blueprints(`{ "a": { ${body} } }`, all)).message).toMatch(/there is no/);
  });
});

describe('a file', () => {
  const clean = '{\n  "a": { "Name": "Zoë 😀", "Extra": ["\\u00e9\\n//", -1.5e2, true] }\n}\n';
  const utf16 = (text: string) => Buffer.from(text, 'utf16le');

  test.each<[string, any]>([
    ['as it is', clean],
    ['with a byte-order mark', `\uFEFF${clean}`],
    ['with CRLF', clean.replaceAll('\n', '\r\n')],
    ['as UTF-8 bytes with a mark', Buffer.from(`\uFEFF${clean}`)],
    ['as an ArrayBuffer', new TextEncoder().encode(clean).buffer],
    ['as UTF-16LE', utf16(`\uFEFF${clean}`)],
    ['as UTF-16BE', utf16(`\uFEFF${clean}`).swap16()],
    ['as UTF-16LE with no mark', utf16(clean)],
    ['as UTF-16BE with no mark', utf16(clean).swap16()],
    ['with comments and trailing commas', `// rats\n${clean.replace('true] }', 'true,], /* } */ },')}// end`],
  ])('reads the same %s', (_, file) => {
    expect(spawned(file)).toEqual({ [Name.name]: 'Zoë 😀', Extra: ['é\n//', -150, true] });
  });

  test.each<[any, string]>([
    ['', 'line 1, column 1: expected a value, but found the end of the file'],
    ['[]', 'one object'],
    ['{\r\n"a": {}\r\n"b": {}}', 'line 3, column 1: expected "," or "}"'],
    ['{ a: {} }', 'line 1, column 3: expected a name in straight double quotes, but found "a"'],
    ['{ “a”: {} }', 'U+201C'],
    ['{ "a" {} }', 'column 7: expected ":"'],
    ['{ "a": { "Speed": 01 } }', 'column 19: expected a value, but found "01"'],
    ['{ "a": { "Speed": 1e999 } }', 'too large'],
    ['{ "a": { "Hostile": True } }', 'found "True"'],
    ['{ "a\n": {} }', 'line 1, column 3: this text has no closing quote'],
    ['{ "C:\\games": {} }', 'column 6: this is not an escape'],
    ['{ "a\tb": {} }', 'holds a tab'],
    ['{} /* ', 'column 4: this comment has no end'],
    ['{} {}', 'expected the end of the file'],
    ['{\n"a": {},\n"\\u0061": {} }', 'line 3, column 1: "a" is already at line 2, column 1'],
    ['{ "a": 1 }', '(a): a blueprint is an object'],
    [
      '{ "a": {\n  "Helath": {} } }',
      'line 2, column 3 (a.Helath): there is no such component. Did you mean "Health"?',
    ],
    [
      '{ "a": { "Health": {\n "HP": 1 } } }',
      'line 2, column 2 (a.Health.HP): there is no such field. Did you mean "hp"?',
    ],
    [
      { a: { Position: { height: 1 } } },
      'a.Position.height: there is no such field. The choices are: "x", "level".',
    ],
    [{ a: { extend: 'b' } }, 'Did you mean "extends"?'],
    [
      { goblin: {}, a: { extends: 'gobiln' } },
      'a.extends: there is no blueprint "gobiln". Did you mean "goblin"?',
    ],
    [{ a: { extends: [['a']] } }, 'expected the name of a blueprint'],
    [{ a: { extends: 'a' } }, '"a" → "a" is a cycle'],
    [
      { z: { extends: 'a' }, a: { extends: 'b' }, b: { extends: ['a'] } },
      'b.extends: "a" → "b" → "a" is a cycle',
    ],
    [{ a: { Health: { hp: '10' } } }, 'a.Health.hp: expected a number, but found "10"'],
    [{ a: { Health: 10 } }, 'expected an object, but found 10'],
    [{ a: { Speed: [] } }, 'expected a number, but found an array'],
    [{ a: { Position: { level: 256 } } }, '256 does not fit a field of type u8'],
    [{ a: { Position: { level: 1.5 } } }, '1.5 does not fit'],
    [{ a: { Position: { x: null } } }, 'expected a number, but found null'],
    [{ a: { Hostile: {} } }, 'a tag is true or false'],
    [{ a: { Name: 1 } }, 'a Name is text'],
    [{ a: { ChildOf: 1 } }, 'cannot hold a link'],
    [{ a: { Hit: 1 } }, 'cannot hold an event'],
    [{ a: { Mesh: 1 } }, 'cannot hold an opaque component'],
    [{ '\u001b[2J': 1 }, '"\\u001b[2J"'],
    [Buffer.from('{\n"Zoë": {} }', 'latin1'), 'line 2, column 4: this is not UTF-8'],
    [utf16('\uFEFF{}').toString(), 'Pass the bytes'],
    [Uint8Array.of(0xff, 0xfe, 0, 0, 0x7b, 0, 0, 0), 'UTF-32'],
  ])('that is wrong (case %#) is refused with the place and the cause', (file, message) => {
    const error = failure(() => blueprints(file, all));
    expect(error.message).toContain(message);
    expect(error.code).toBe('bad-blueprint');
  });

  test('answers a misspelled get with the nearest name', () => {
    expect(failure(() => blueprints({ goblin: {} }, all).get('Goblin')).message).toContain(
      'Did you mean "goblin"?',
    );
  });

  const chain = (links: number) =>
    Array.from(
      { length: links + 1 },
      (_, at) => [`b${at}`, at === 0 ? { Speed: 3 } : { extends: [`b${at - 1}`, `b${at - 1}`] }] as const,
    );

  test('may chain 100 blueprints, in either order, even if each is reached in two ways', () => {
    for (const pairs of [chain(100), chain(100).reverse()])
      expect(spawned(Object.fromEntries(pairs), 'b100')).toEqual({ Speed: 3 });
  });

  test('is refused past the limits on size, nesting and ancestry', () => {
    const chains = [chain(101), chain(101).reverse(), chain(20_000).reverse()].map((pairs) =>
      Object.fromEntries(pairs),
    );
    for (const file of [' '.repeat(2 ** 24 + 1), '['.repeat(100_000), ...chains])
      expect(failure(() => blueprints(file, all)).code).toBe('too-large');
  });

  test(
    'with many blueprints that extend one large blueprint pays only for those that are used',
    { tags: 'long' },
    () => {
      const heirs = Array.from({ length: 20_000 }, (_, at) => [`b${at}`, { extends: 'base', Extra: { at } }]);
      const file = JSON.stringify({
        base: { Extra: { big: Array(100_000).fill(0) } },
        ...Object.fromEntries(heirs),
      });
      expect(spawned(file, 'b7').Extra).toMatchObject({ at: 7, big: { length: 100_000 } });
    },
  );
});

test('$schema is for editors, unless it is a blueprint', () => {
  const file = { $schema: './blueprints.schema.json', rat: { Speed: 2 } };
  for (const given of [file, JSON.stringify(file)]) expect(blueprints(given, all).names).toEqual(['rat']);
  expect(file.$schema).toBe('./blueprints.schema.json');
  expect(blueprints({ $schema: { Speed: 2 } }, all).names).toEqual(['$schema']);
});

test.each(['{\n"Zoë": {} }', '{ "a": { "Name":\n"Zoë" } }', '{\n   \x93a\x94: {} }'])(
  'text that was read in the wrong encoding (case %#) is refused with the place and the cause',
  (text) => {
    const garbled = Buffer.from(text, 'latin1').toString();
    for (const file of [garbled, Buffer.from(garbled)])
      expect(failure(() => blueprints(file, all)).message).toMatch(/line 2, column 4: .*code page.*UTF-8/);
  },
);

test('U+FFFD may be written as an escape, or be in a comment', () => {
  expect(blueprints('{ "\\uFFFD": {} } // Zo\uFFFD', all).names).toEqual(['\uFFFD']);
});
