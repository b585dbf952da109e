import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { root } from '../../scripts/entries';
import { check, checkText, commanding, counting } from './check-games';
import { knockon } from './run-command';

const warned = ({ warnings }) => warnings.map(({ kind, names }) => [kind, ...names].join(' '));

describe('the examples', async () => {
  const games: string[] = [];
  for (const name of readdirSync(join(root, 'examples'))) {
    const file = join(root, 'examples', name, 'game.ts');
    if (!existsSync(file) || !/^export default/m.test(readFileSync(file, 'utf8'))) continue;
    if (Array.isArray((await import(file)).default.shared)) games.push(name);
  }

  test('every hosted game is found', () => {
    expect(games).toEqual(expect.arrayContaining(['starter', 'noughts', 'deckbuilder', 'duel']));
  });

  test.each(games)('%s passes, and its games end', (name) => {
    const { status, stdout } = knockon(root, 'check', `examples/${name}/game.ts`, '--games', '9', '--json');
    const report = JSON.parse(stdout);
    expect(report).toMatchObject({ ok: true, games: 9, ended: 9, failures: [] });
    expect(status).toBe(0);
    expect(report.moves.byBots).toBeGreaterThan(0);
    expect(report.wins.length).toBeGreaterThan(0);
    expect(warned(report).join()).not.toMatch(/bot-failed|stale|timer/);
  });
});

test('a correct game gets a short report, with nothing that its rules print', () => {
  const { status, stdout, stderr } = checkText(
    counting({ top: `console.log('loaded');`, add: 'console.log(Math.random(), Date.now());' }),
  );
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout.replace(/\d+ (answers|by|reload)|won \d+/g, (text) => text.replace(/\d+/, 'N'))).toBe(
    `counting: 8 games with 2 players, from seed 0. 8 ended.
Played: N answers (N by bots), N reloads.

Who was sent what
  everyone, spectators too: Total, Winner
  nobody: Note

Wins by seat
  2 players, 8 games: p1 won N, p2 won N

No failures.
`,
  );
});

describe('options', () => {
  const sized = (setup: string, schema = 'z.object({ size: z.int().min(3).max(5).default(4) })') =>
    counting({ top: `export const options = ${schema};`, setup });
  const failsAtFive = sized(`if (options.size === 5) throw new Error('too big');`);

  test('--options gives every game the same ones', () => {
    expect(check(failsAtFive, '--options', '{"size": 3}')).toMatchObject({ ok: true, otherOptions: 0 });
    expect(check(failsAtFive, '--options', '{"size": 5}').failures).toMatchObject([{ games: 8 }]);
    for (const [text, message] of [
      ['size=5', 'takes JSON'],
      ['{"size": 9}', 'not valid'],
    ])
      expect(checkText(failsAtFive, '--options', text)).toMatchObject({
        status: 2,
        stderr: expect.stringContaining(message),
      });
  });

  test('half of the games draw theirs, and setup may reject those', () => {
    expect(check(sized(''))).toMatchObject({ ok: true, ended: 8, otherOptions: 4 });
    const picky = sized(`if (options.size !== 4) return ctx.reject('only four');`);
    expect(check(picky)).toMatchObject({ ok: true, ended: 8, otherOptions: 0 });
  });

  test('a schema that cannot be drawn from gets a warning', () => {
    const report = check(sized('', 'v.object({ size: v.optional(v.number(), 4) })'));
    expect(warned(report)).toEqual(['options-not-tried']);
  });
});

test('one seed gives one report, even with bots that go by the clock or by Math.random', () => {
  const rules = counting({
    top: `
const hasty = { async decide(world, by) {
  for (const end = Date.now() + 20; Date.now() < end; );
  return { prompt: prompts(world, by)[0], picks: [1 + Math.floor(Math.random() * 3)] };
} };
export const bots = { hasty, timed: searchBot({ score, time: 40, seesAll: true }) };`,
  });
  const report = check(rules, '--seed', 'a');
  expect(report).toMatchObject({ ok: true, warnings: [] });
  expect(report.moves.byBots).toBeGreaterThan(0);
  expect(check(rules, '--seed', 'a')).toEqual(report);
  expect(check(rules, '--seed', 'b').moves).not.toEqual(report.moves);
});

test('clocks, undo and every number of players are played, and wins go to their seats', () => {
  const report = check(
    counting({
      turn: 'yield* autoAnswer({ time: 30 }, choose(Add, { by, options: [0] }));',
      game: 'undo: true, players: { min: 2, max: 4 }, score: (world) => score(world) && { p2: 1 }',
    }),
    ...['--games', '18'],
  );
  expect(report).toMatchObject({ status: 0, players: [2, 3, 4], warnings: [] });
  for (const kind of ['undos', 'waits', 'reloads']) expect(report.moves[kind]).toBeGreaterThan(0);
  expect(report.wins.map(({ wins }) => wins)).toEqual([
    [0, 6],
    [0, 6, 0],
    [0, 6, 0, 0],
  ]);
});

test('bots end a game that random players cannot', () => {
  const report = check(
    counting({
      top: 'export const bots = { ones: { decide: async (world, by) => ({ prompt: prompts(world, by)[0], picks: [1] }) } };',
      add: 'if (amount > 1) return void ctx.setResource(Total, 0);',
    }),
    ...['--games', '3'],
  );
  expect(report).toMatchObject({ status: 0, ended: 3, warnings: [] });
});

test('each value is listed with who was sent it', () => {
  const names = ['Open', 'Mine', 'Players', 'Masked', 'Own', 'Leaky', 'Never', 'Glimpsed', 'Unshared'];
  const { sent } = check(
    counting({
      top: `${names.map((name) => `const ${name} = component('${name}');`).join('')}
const Flash = globalEvent('Flash');
const hide = system({ name: 'hide', on: Flash, run: (_, ctx) => ctx.setResource(Note, 0) });`,
      setup: `ctx.spawn(${names.map((name) => `${name}('secret')`).join()});`,
      add: 'ctx.setResource(Note, 1); ctx.send(Flash);',
      game: `systems: [hide], definitions: [Note, Total, Unshared], shares: [
        share(Open),
        share(Mine, { to: ({ viewer }) => viewer === 'p1' }),
        share(Players, { to: ({ viewer }) => viewer !== null }),
        share(Masked, { redact: () => '?' }),
        share(Own, { redact: ({ viewer, value }) => (viewer === 'p1' ? value : '?') }),
        share(Leaky, { redact: ({ value }) => value }),
        share(Never, { to: () => false }),
        share(Glimpsed, { to: ({ world }) => world.resource(Note) === 1 }),
        share(Flash, { animate: true }),
        share(Winner),
      ]`,
    }),
  );
  expect(
    Object.fromEntries(sent.map(({ name, to, spectators, redacted }) => [name, [to, spectators, redacted]])),
  ).toEqual({
    Open: ['everyone', true, 'no'],
    Mine: ['some', false, 'no'],
    Players: ['players', false, 'no'],
    Masked: ['everyone', true, 'alike'],
    Own: ['everyone', true, 'differently'],
    Leaky: ['everyone', true, 'no'],
    Never: ['nobody', false, 'no'],
    Glimpsed: ['everyone', true, 'no'],
    Unshared: ['nobody', false, 'no'],
    Note: ['nobody', false, 'no'],
    Total: ['nobody', false, 'no'],
    Winner: ['everyone', true, 'no'],
  });
});

describe('warnings', () => {
  test('a game that never ends is given up', () => {
    const report = check(counting({ add: 'return false;' }), '--games', '5');
    expect(report).toMatchObject({ status: 0, ended: 0 });
    expect(warned(report)).toEqual(['not-ended']);
    expect(report.moves.answers).toBeLessThan(7000);
  });

  test('a command to give up does not hide that the flows ended too soon', () => {
    const report = check(
      counting({
        top: `const Quit = globalEvent('Quit');
const quit = system({ name: 'quit', on: Quit, run: (_, ctx) => ctx.setResource(Winner, 'p2') });`,
        turn: 'if (turn === 2) return;',
        game: 'systems: [quit], commands: [command(Quit, v.object({}))]',
      }),
    );
    expect(report.warnings).toMatchObject([{ message: expect.stringContaining('only commands were left') }]);
  });

  test('a game with no result is not called stuck', () => {
    const rules = counting().replace(/^ {2}score,$/m, '');
    expect(check(rules)).toMatchObject({
      status: 0,
      warnings: [{ message: expect.stringContaining('no score or result') }],
    });
  });

  test('what was never reached is named, and what ran only for a moment or in setup is not', () => {
    const report = check(
      counting({
        top: `
const [Never, Dealt] = [globalEvent('Never'), globalEvent('Dealt')];
const systems = [system({ name: 'unused', on: Never, run() {} }), system({ name: 'deal', on: Dealt, run() {} })];
const [brief, first, lost] = ['brief', 'first', 'lost'].map((name) => flow(name, function* () {}));`,
        setup: 'ctx.send(Dealt); start(ctx, first());',
        turn: 'if (turn === 1) yield* brief();',
        game: `systems, flows: [play, Add, brief, first, lost, choice('Unasked')]`,
      }),
    );
    expect(report.status).toBe(0);
    expect(warned(report)).toEqual([
      'systems-not-reached unused',
      'flows-not-reached lost',
      'choices-not-reached Unasked',
    ]);
  });

  test.each([
    ['', ['stale-reference Last']],
    ['ctx.setResource(Last, null);', []],
  ])('a shared value that holds a card when it is shuffled away is named (%#)', (clear, expected) => {
    const rules = counting({
      top: `const [Face, InDeck, Last] = [component('Face'), tag('InDeck'), resource('Last')];`,
      setup: `ctx.setResource(Last, ctx.spawn(Face('ace')));`,
      add: `if (turn === 1) { ctx.insert(ctx.resource(Last), InDeck); ${clear} }`,
      game: `definitions: [Total, Winner, InDeck], shares: [share(Face), share(Last, { entities: true })], forgetOn: [Enter(InDeck)]`,
    });
    expect(warned(check(rules))).toEqual(expected);
  });

  test('a timer that the rules reject, and a bot that fails, are no failures', () => {
    const report = check(
      counting({
        top: `const Bell = globalEvent('Bell');
export const bots = { broken: { decide() { throw new Error('no idea'); } } };`,
        setup: 'ctx.schedule({ time: 1 }, Bell);',
        turn: 'if (turn === 0) yield* sleep({ time: 2 });',
        game: `systems: [system({ name: 'bell', on: Bell, run: (_, ctx) => ctx.reject('late') })]`,
      }),
    );
    expect(report).toMatchObject({ status: 0, ended: 8 });
    expect(warned(report)).toEqual(['timer-rejected', 'bot-failed broken']);
  });

  test('a chooseValue with no samples is not called stuck', () => {
    const report = check(
      counting({ turn: 'if (turn === 1) yield* chooseValue(Add, { by, schema: z.number(), samples: [] });' }),
    );
    expect(report).toMatchObject({
      status: 0,
      ended: 0,
      warnings: [{ message: expect.stringContaining('no move was found') }],
    });
  });
});

describe('a game of commands', () => {
  test('is played to its end from its schemas', () => {
    const schema = `z.object({ amount: z.int().min(1).max(3), to: z.string(), how: z.enum(['a', 'b']).optional(),
      cells: z.array(z.tuple([z.boolean(), z.number().positive()])).min(1), with: z.union([z.null(), z.literal(4)]) })`;
    const report = check(
      commanding(schema, `if (arguments[0].to === player) return ctx.reject('not yourself');`),
    );
    expect(report).toMatchObject({ status: 0, ended: 8, warnings: [] });
  });

  test('is given entities that its players see', () => {
    const report = check(
      counting({
        top: `const [Face, Hit] = [component('Face'), entityEvent('Hit')];
const hit = system({ name: 'hit', on: Hit, run: ({ player, card }, ctx) =>
  ctx.get(card, Face) === 'ace' && ctx.get(ctx.entity, Face) === 'king' ? ctx.setResource(Winner, player) : ctx.reject('no') });`,
        game: `flows: undefined, systems: [hit], shares: [share(Face), share(Winner)], definitions: [Total],
          setup(ctx) { for (const face of ['two', 'two', 'king', 'ace']) ctx.spawn(Face(face)); },
          commands: [command(Hit, z.object({ card: z.number() }), { entities: { card: true } })]`,
      }),
    );
    expect(report).toMatchObject({ status: 0, ended: 8, warnings: [] });
  });

  test('is not stuck while a command only has to wait', () => {
    const rules = commanding(
      'z.object({ amount: z.literal(5) })',
      `if (ctx.elapsed < ctx.resource(Note)) return ctx.reject('not yet'); ctx.setResource(Note, ctx.elapsed + 60);`,
    );
    expect(check(rules)).toMatchObject({ status: 0, ended: 8, warnings: [] });
  });

  test('does not pass if nothing could be played', () => {
    const { status, stdout } = checkText(commanding('v.object({ amount: v.number() })'));
    expect(status).toBe(1);
    expect(stdout).toMatch(/no Standard JSON Schema: Raise\.[^]*NOT CHECKED/);
    expect(stdout).not.toMatch(/FAILED|No failures/);
  });
});

test.each([
  ['a file that does not load', `console.log('hello'); throw new Error('broken');`, [], 1, 'cli/bad-rules'],
  ['a wrong number of games', counting(), ['--games', '0'], 2, 'cli/usage'],
])('with --json, %s gives JSON too', (_, rules, flags, status, code) => {
  expect(check(rules, ...flags)).toMatchObject({ status, format: 1, ok: false, error: { code } });
});

test('a game with edges passes, and the report says who is sent each kind', () => {
  const { status, sent, failures } = check(
    counting({
      top: `import { Name, edge } from 'knockon'; const Owes = edge<number>('Owes'); const Plots = edge<number>('Plots');`,
      setup: 'for (const player of players) ctx.spawn(Name(player));',
      add: `for (const kind of [Owes, Plots]) kind.update(ctx, ctx.named(by), ctx.named(players[0]), (old = 0) => old + amount);`,
      game: 'undo: true, definitions: [Plots], shares: [...base.shares, share(Name), share(Owes)]',
    }),
  );
  expect({ status, failures }).toEqual({ status: 0, failures: [] });
  const edges = sent.filter(({ name }) => /Owes|Plots/.test(name));
  expect(edges.map(({ name, to }) => `${name} ${to}`)).toEqual(['Owes everyone', 'Plots nobody']);
});
