import { readFileSync } from 'node:fs';
import { replay, save } from 'knockon';
import { expect, test } from 'vitest';
import { emptyWorld, played } from './long-flow';

const stored = readFileSync(new URL('../fixtures/format-3/recording.json', import.meta.url), 'utf8');

test('a recording of format 3 replays to the state that its game reaches today, and can go back', () => {
  const world = emptyWorld();
  const player = replay(world, stored);
  expect([JSON.parse(stored).format, player.length, save(world)]).toEqual([3, 4, save(played().world)]);
  player.seek(0);
  const start = save(world);
  player.seek(2);
  expect(save(world)).toBe(start);
});

test.each([[null], [5], [[[]]], [[9, 9, 9]], [{ a: 1 }]])(
  'a recording whose compact patch is %j is refused as damaged',
  (compact) => {
    const recording = JSON.parse(stored);
    recording.steps[1].compact = compact;
    expect(() => replay(emptyWorld(), JSON.stringify(recording))).toThrow(
      expect.objectContaining({ code: 'bad-data' }),
    );
  },
);
