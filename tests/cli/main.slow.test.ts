import { expect, test } from 'vitest';
import { folderWith, knockon } from './run-command';

const GAME = `
  import { game } from 'knockon/server';
  const rules = { name: 'empty', systems: [], commands: [], shares: [], setup() {} };
`;

test('the help lists the commands, and that of a command lists its flags', () => {
  const folder = folderWith();
  expect(knockon(folder).stdout).toMatch(/init.*dev FILE.*check FILE.*serve FILE/s);
  expect(knockon(folder, 'serve', '--help').stdout).toMatch(/--port N.*--postgres/s);
  expect(knockon(folder, '--version').stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
});

test.each([
  ['play', 'knockon has no command "play". Use one of these: init, dev, check, serve.'],
  ['constructor', 'knockon has no command "constructor".'],
  ['dev', 'Name the rules file: knockon dev game.ts.'],
  ['check a.ts b.ts', 'knockon check takes one file. Leave out "b.ts".'],
  ['check a.ts --game 3', 'knockon check has no flag --game. Its flags are --games, '],
  ['check a.ts --games', '--games needs a value'],
  ['check a.ts --seed --json', '--seed needs a value'],
  ['check a.ts --json=no', '--json takes no value.'],
  ['serve a.ts --port 1e3', '--port takes a whole number from 0 to 65535, and not "1e3".'],
  ['init --force', 'knockon init has no flag --force. It takes none.'],
])('"knockon %s" says what is wrong, and exits with 2', (line, message) => {
  const { status, stderr } = knockon(folderWith({ 'a.ts': '' }), ...line.split(' '));
  expect(stderr).toContain(message);
  expect(stderr.trim()).not.toContain('\n');
  expect(status).toBe(2);
});

test.each([
  ['is missing', undefined, /^There is no file game\.ts\./],
  ['has a syntax error', '\nconst a = {;', /^game\.ts did not load.*game\.ts:2:12/s],
  [
    'throws',
    'type A = 1;\n\nthrow new Error("Oops");',
    /^game\.ts did not load. Fix this, at game\.ts:3:\nOops/,
  ],
  ['imports a missing package', 'import "no-such-package";', /Cannot find module 'no-such-package'/],
  ['has no game', 'export default 1;', /End it with: export default game\(/],
  ['exports its game by name', `${GAME} export const mine = game(rules);`, /export default mine;/],
  ['does not give the players', `${GAME} export default game(rules);`, /Add players: 2/],
  [
    'has a list of bots',
    `${GAME} export default game({ ...rules, players: 2 }); export const bots = [];`,
    /must be bots by name/,
  ],
  [
    'has options that are no schema',
    `${GAME} export default game({ ...rules, players: 2 }); export const options = [];`,
    /must be a Standard Schema/,
  ],
  [
    'has instructions that are no string',
    `${GAME} export default game({ ...rules, players: 2 }); export const instructions = ['Win.'];`,
    /"instructions" of game.ts must be a string/,
  ],
])('a rules file that %s gives the cause and no stack', (_, text, message) => {
  const { status, stderr } = knockon(folderWith(text ? { 'game.ts': text } : {}), 'check', 'game.ts');
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(status).toBe(1);
});
