import { readFileSync } from 'node:fs';
import { type Entity, Name, World, load, replay, save } from 'knockon';
import { describe, expect, test } from 'vitest';
import { failure } from './failure';
import { Health, empty, hero } from './game';
import { jsonStoreContract } from './json-store-contract';
import { Scores, rules, throughJsonb } from './jsonb';

describe('in a store that sorts keys', () => jsonStoreContract(throughJsonb));

/** The fixtures have a lone surrogate, which jsonb would have refused. */
const released = (name: string) =>
  throughJsonb(
    readFileSync(new URL(`../fixtures/format-1/${name}`, import.meta.url), 'utf8').replaceAll('\\ud800', ''),
  );

test('a save of 0.1.0 whose keys were sorted still loads', () => {
  const world = empty();
  load(world, released('save.json'));
  expect(world.get(hero, Health)).toEqual({ hp: 30 });
});

test('a recording of 0.1.0 whose keys were sorted names the store as the cause, and not the rules', () => {
  expect(failure(() => replay(empty(), released('recording.json'))).message).toContain('jsonb');
});

function saveOf(value: Record<string, unknown>) {
  const world = new World(rules);
  world.spawn(Scores(value));
  return save(world);
}

test('a key that was renamed by hand loads', () => {
  const world = new World(rules);
  load(world, saveOf({ b: 1, a: 2 }).replace('"b":', '"c":'));
  expect(Object.keys(world.get(1 as Entity, Scores)!)).toEqual(['c', 'a']);
});

test.each([null, 1, {}, { order: [1] }, { order: [[null]] }, { order: [], escaped: 1 }])(
  'a save with the hints %j is refused',
  (stateHints) => {
    const text = JSON.stringify({ ...JSON.parse(saveOf({})), stateHints });
    expect(failure(() => load(new World(rules), text)).message).toContain('"stateHints"');
  },
);

test('a save that was stored in a code page and read as UTF-8 is refused, with the cause', () => {
  const world = new World();
  world.spawn(Name('Zoë'));
  for (const text of [save(world), saveOf({ Zoë: 1 })]) {
    const error = failure(() => load(new World(rules), Buffer.from(text, 'latin1').toString()));
    expect([error.code, error.message]).toEqual(['bad-data', expect.stringContaining('UTF-8')]);
  }
});
