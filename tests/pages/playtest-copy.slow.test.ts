import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { root } from '../../scripts/entries';
import { writeTest } from '../../src/pages/playtest/model/test-code';
import { readRules } from '../../src/rules-file/read-rules';
import { Gem, Gift, Polish, Say } from './playtest-game';
import { openPlaytest, recordedMatch, rulesOf } from './playtest-support';

const NASTY = "'\"`${1}\\ */ «x» \n\u2028throw new Error('a label ran'); //";

test('the moves that are copied as a test pass in Vitest, and fail once the rules differ', async () => {
  mkdirSync(join(root, '.tmp'), { recursive: true });
  const folder = mkdtempSync(join(root, '.tmp/copied-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  function add(name: string, code: string, rules: string) {
    expect(code).not.toContain('The test stops here');
    const extension = code.includes('type World') ? 'ts' : 'js';
    mkdirSync(join(folder, name));
    writeFileSync(join(folder, name, `game.${extension}`), rules);
    writeFileSync(join(folder, name, `moves.test.${extension}`), code);
  }
  const gemsWith = (changes: string) =>
    `import { gems } from '../../../tests/pages/playtest-game'; export default gems(${changes});`;

  const { playtest, take, as } = await openPlaytest(rulesOf({ label: () => NASTY }));
  await playtest.restart({ players: [NASTY, '__proto__x'], seed: NASTY, options: { turns: 3 } });
  await take(NASTY, 2);
  await as(NASTY, (seat) => seat.send(Say, { text: NASTY }));
  await as(NASTY, (seat) => seat.undo());
  await take(NASTY, 3);
  await playtest.advance(130.5);
  await as(NASTY, (seat) => seat.sendTo(seat.query(Gem).entities()[0], Polish));
  await playtest.send(NASTY, Gift, '{"coins": -0}');
  await take('__proto__x', 1);
  await take(NASTY, 3);
  expect(playtest.match!.ended).toBe(true);
  add('typescript', writeTest(playtest.match!, 'game.ts'), gemsWith(''));
  add('javascript', writeTest(playtest.match!, 'game.js'), gemsWith(''));
  add('changed', writeTest(playtest.match!, 'game.ts'), gemsWith('{ rate: 2 }'));

  await playtest.load((await recordedMatch()).text);
  add('recording', writeTest(playtest.match!, 'game.ts'), gemsWith(''));

  for (const name of ['starter', 'duel', 'deckbuilder']) {
    const rules = readRules(await import(`../../examples/${name}/game.ts`), 'game.ts');
    const example = (await openPlaytest({ ...rules, bots: readRules({ default: rules.game }, '').bots }))
      .playtest;
    if (example.match!.nextTimer !== undefined) await example.jumpToTimer();
    for (const seat of example.match!.players) await example.setBot(seat, 'random');
    await expect
      .poll(() => example.match!.ended || example.position.played > 40, { timeout: 60_000 })
      .toBe(true);
    add(
      name,
      writeTest(example.match!, 'game.ts'),
      `export { default } from '../../../examples/${name}/game';`,
    );
    await example.close();
  }

  writeFileSync(join(folder, 'vitest.config.js'), 'export default { test: { isolate: false } };');
  const vitest = join(root, 'node_modules/vitest/vitest.mjs');
  const { stdout } = spawnSync(process.execPath, [vitest, 'run', '--reporter=json'], {
    cwd: folder,
    encoding: 'utf8',
    timeout: 200_000,
  });
  const results = JSON.parse(stdout).testResults.map(({ name, status }) => [name.split('/').at(-2), status]);
  expect(Object.fromEntries(results)).toEqual({
    typescript: 'passed',
    javascript: 'passed',
    changed: 'failed',
    recording: 'passed',
    starter: 'passed',
    duel: 'passed',
    deckbuilder: 'passed',
  });
});
