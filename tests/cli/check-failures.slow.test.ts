import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/entries';
import { check, checkText, commanding, counting, projectWith } from './check-games';

const AMOUNT = 'z.object({ amount: z.int().min(1).max(3) })';
const ODD_TEXT = String.raw`'it\'s \\ */ \n process.exit(3); \u2028 \u001b[2J $' + '{1}'`;

const withCard = (shares: string) =>
  counting({
    top: `const Face = component('Face'); const Take = choice('Take', { entities: true });`,
    setup: `ctx.spawn(Face('ace'));`,
    turn: `if (turn === 1) yield* choose(Take, { by, options: (world) => world.query(Face).entities() });`,
    game: `flows: [play, Add, Take], definitions: [Face], shares: [...base.shares, ${shares}]`,
  });

const withCache = (options: string) =>
  counting({
    top: `const Cache = resource('Cache', ${options});`,
    add: `ctx.setResource(Note, ctx.hasResource(Cache) ? 1 : 0); ctx.setResource(Cache, {});`,
    game: 'definitions: [Note, Cache]',
  });

const withOddText = (effect: string) =>
  counting({
    top: `const odd = ${ODD_TEXT}; const Say = choice(odd, { label: () => odd });`,
    turn: `yield* choose(Say, { by, options: [{ [odd]: new Map([[odd, 1n]]), what: Total }] }); ${effect}`,
    game: 'flows: [play, Add, Say]',
  });

const withOptions = (setup: string) =>
  counting({ top: 'export const options = z.object({ size: z.number().default(7) });', setup });

/** Each has the kind of its failure, the fewest moves that show it, a part of its message, and its rules. */
const BUGS: Record<string, [kind: string, moves: number, message: string, rules: string, fixed?: string]> = {
  'a rule that throws': [
    'error',
    2,
    'six',
    counting({ add: `if (total === 6 && turn === 1) throw new Error('six');` }),
  ],
  'a share that throws': [
    'error',
    1,
    'no view',
    counting({
      game: `shares: [share(Winner), share(Total, { to({ value }) { if (value) throw new Error('no view'); return true; } })]`,
    }),
  ],
  'a flow that throws after its timer': [
    'error',
    2,
    'too late',
    counting({ turn: `if (turn === 1) { yield* sleep({ time: 604800 }); throw new Error('too late'); }` }),
  ],
  'a setup that throws for the most players': [
    'error',
    0,
    'no chair',
    counting({
      setup: `if (players.length === 5) throw new Error('no chair');`,
      game: 'players: { min: 2, max: 5 }',
    }),
  ],
  'a setup that throws for the default options': [
    'error',
    0,
    'too big',
    withOptions(`if (options.size === 7) throw new Error('too big');`),
    withOptions('ctx.setResource(Note, options.size);'),
  ],
  'a setup that throws for options that a room may choose': [
    'error',
    0,
    'too big',
    withOptions(`if (options.size > 7) throw new Error('too big');`),
    withOptions('ctx.setResource(Note, options.size);'),
  ],
  'a score that is out of range': [
    'error',
    -1,
    'from 0 to 1',
    counting({ game: 'score: (world) => score(world) && { p1: 10 }' }),
  ],
  'a command that throws': [
    'error',
    1,
    'three',
    commanding(AMOUNT, `if (amount === 3) throw new Error('three');`),
    commanding(AMOUNT),
  ],
  'an error among odd names and labels': [
    'error',
    1,
    'odd',
    withOddText(`throw new Error('odd ' + odd);`),
    withOddText(''),
  ],
  'a flow that ends with no result': [
    'stuck',
    2,
    'Nobody has a prompt',
    counting({ turn: 'if (turn === 2) return;' }),
  ],
  'a prompt whose answers are all rejected': [
    'stuck',
    1,
    'Every answer to Add for p2',
    counting({ add: `if (turn === 1) ctx.reject('no');` }),
  ],
  'commands that are all rejected': [
    'stuck',
    1,
    'every command is rejected',
    commanding(AMOUNT, `if (ctx.resource(Total) > 0) return ctx.reject('no');`),
    commanding(AMOUNT),
  ],
  'Math.random that seldom matters': [
    'not-deterministic',
    -1,
    'Note',
    counting({ add: 'if (Math.random() < 0.1) ctx.setResource(Note, total);' }),
    counting({ add: 'if (ctx.random.chance(0.1)) ctx.setResource(Note, total);' }),
  ],
  'Math.random in setup': [
    'not-deterministic',
    0,
    'Note',
    counting({ setup: 'ctx.setResource(Note, Math.random());' }),
  ],
  'Math.random in a share': [
    'not-deterministic',
    0,
    'what viewers get of Note',
    counting({ game: 'shares: [...base.shares, share(Note, { redact: () => Math.random() })]' }),
  ],
  'Date.now in a shared event': [
    'not-deterministic',
    1,
    'the event Moved',
    counting({
      top: `const Moved = globalEvent('Moved');`,
      add: 'ctx.send(Moved, Date.now());',
      game: 'shares: [...base.shares, share(Moved)]',
    }),
  ],
  'state in the module that setup resets': [
    'not-deterministic',
    1,
    'Note',
    counting({ top: 'let turns = 0;', setup: 'turns = 0;', add: 'ctx.setResource(Note, ++turns);' }),
  ],
  'a resource that the game does not list': [
    'does-not-load',
    1,
    'Note',
    counting({ add: 'ctx.setResource(Note, 1);', game: 'definitions: []' }),
    counting({ add: 'ctx.setResource(Note, 1);' }),
  ],
  'state that is not stored': [
    'does-not-load',
    3,
    'loaded again',
    withCache('{ opaque: true }'),
    withCache('{}'),
  ],
  'a prompt for a name with no seat': [
    'no-seat',
    1,
    '"dealer"',
    counting({ by: `turn === 1 ? 'dealer' : by` }),
  ],
  'an option that is hidden': ['unseen-option', 1, 'Take', withCard(''), withCard('share(Face)')],
};

/** The test in a report, as a user would copy it. */
const pastedFrom = (report: string) => /^ {2}import \{ checkMatch[^]*?^ {2}\}\);$/m.exec(report)![0];

const TITLES = {
  error: 'an error in the rules',
  stuck: 'the game is stuck',
  'not-deterministic': 'the rules are not deterministic',
  'does-not-load': 'a match does not load again',
  'no-seat': 'a prompt for a name with no seat',
  'unseen-option': 'an option that its player cannot see',
};

const pasted = new Map<string, string>();

test.each(Object.entries(BUGS))(
  'check fails for %s, with the fewest moves',
  (name, [kind, moves, message, rules]) => {
    const { status, stdout } = checkText(rules, '--games', '16');
    expect(stdout.match(/^FAILED.*/gm)).toEqual([expect.stringContaining(TITLES[kind])]);
    expect(status).toBe(1);
    expect(stdout.slice(stdout.indexOf('FAILED'), stdout.indexOf('Save this test'))).toContain(message);
    expect(stdout.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Zl}]/u);
    pasted.set(name, pastedFrom(stdout));
    if (moves >= 0) expect(pasted.get(name)!.match(/^ {8}\{ /gm) ?? []).toHaveLength(moves);
  },
);

test('each of those tests fails in vitest until its bug is fixed, and then passes', () => {
  const files = {};
  const expected = {};
  Object.entries(BUGS).forEach(([name, [, , message, rules, fixed = counting()]], at) => {
    for (const [stem, text] of Object.entries({ [`bug${at}`]: rules, [`fix${at}`]: fixed })) {
      files[`${stem}.ts`] = text;
      files[`${stem}.test.ts`] = pasted.get(name)!.replace("'./game'", `'./${stem}'`);
      expected[stem] = text === rules ? [expect.stringContaining(message)] : ['passed'];
    }
  });
  const cwd = projectWith(files);
  const vitest = join(root, 'node_modules/vitest/vitest.mjs');
  const flags = ['--no-isolate', '--maxWorkers=1', '--reporter=json', '--outputFile=results.json'];
  spawnSync(process.execPath, [vitest, 'run', ...flags], { cwd, timeout: 240_000 });
  const { testResults } = JSON.parse(readFileSync(join(cwd, 'results.json'), 'utf8'));
  const results = testResults.map(({ name, assertionResults }) => [
    /(\w+)\.test\.ts$/.exec(name)![1],
    assertionResults.map(({ status, failureMessages }) => failureMessages[0] ?? status),
  ]);
  expect(Object.fromEntries(results)).toEqual(expected);
});

test('two bugs are two failures, each with its line, and one seed gives one report', () => {
  const rules = counting({
    add: `if (amount === 3 && turn === 0) throw new Error('early');\nif (total >= 10) throw new Error('late ' + total);`,
  });
  const lineOf = (text: string) => rules.split('\n').findIndex((line) => line.includes(text)) + 1;
  const report = check(rules);
  expect(report).toMatchObject({ status: 1, ok: false });
  expect(report.failures).toMatchObject([
    { kind: 'error', place: `game.ts:${lineOf('early')}`, moves: 1, repeats: true },
    { kind: 'error', place: `game.ts:${lineOf('late ')}`, repeats: true },
  ]);
  expect(report.failures[0].test).toContain("{ by: 'p1', answer: 'Add', picks: [3] }, // Add 3");
  expect(check(rules)).toEqual(report);
});
