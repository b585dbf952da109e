import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { firstExample } from './docs/page';
import { check, pack, project, run, scratch, writeBothWays } from './outside';

const RUNTIMES = [
  { spec: 'node@22', bin: 'node', args: [] },
  { spec: 'node@24', bin: 'node', args: [] },
  { spec: 'bun@1', bin: 'bun', args: ['--no-install'] },
  { spec: 'deno@2', bin: 'deno', args: ['run', '--allow-read', '--cached-only'] },
];

const ENV = {
  DO_NOT_TRACK: '1',
  DENO_NO_UPDATE_CHECK: '1',
  DENO_DIR: join(scratch, 'deno-cache'),
  BUN_RUNTIME_TRANSPILER_CACHE_PATH: '0',
};

// It prints a checksum and a roll, which must be the same everywhere.
const SAVES = `
  import { World, checksum, component, load, save } from 'knockon';

  const Bag = component('Bag');
  const roll = (world) => world.run((ctx) => ctx.random.int(1, 1_000_000)).value;

  const world = new World({ definitions: [Bag], seed: 'runtimes' });
  const hero = world.spawn(Bag({ items: new Map([['gold', 7]]) }));
  roll(world);
  const copy = new World({ definitions: [Bag] });
  load(copy, save(world));

  if (copy.get(hero, Bag).items.get('gold') !== 7) throw new Error('The copy lost a value.');
  if (checksum(copy) !== checksum(world)) throw new Error('The copy has another checksum.');
  if (roll(copy) !== roll(world)) throw new Error('The copy rolls differently.');
  console.log(checksum(copy), roll(copy));
`;

// Each runtime's console lays objects out in its own way, and the README shows Node's.
const withNodeConsole = (name: string): string => `
  import { format } from 'node:util';
  const log = console.log;
  console.log = (...values) => log(format(...values));
  await import('./${name}.mjs');
`;

const asJestTest = (name: string, output: string): string => `
  const { format } = require('node:util');
  test('${name}', () => {
    let printed = '';
    console.log = (...values) => (printed += format(...values) + '\\n');
    require('./${name}.cjs');
    expect(printed).toBe(${JSON.stringify(output)});
  });
`;

const example = firstExample();
const app = project('app', [pack()]);
writeBothWays(app, 'example', example.code);
writeBothWays(app, 'saves', SAVES);
const outputs = Object.entries({ example: example.output, saves: run(app, [process.execPath, 'saves.mjs']) });
for (const [name, output] of outputs) {
  writeFileSync(join(app, `${name}.main.mjs`), withNodeConsole(name));
  writeFileSync(join(app, `${name}.test.js`), asJestTest(name, output));
}

for (const { spec, bin, args } of RUNTIMES) {
  check(`${spec} runs the README's example, and saves and loads`, () => {
    const runtime = join(project(spec, [spec]), 'node_modules/.bin', bin);
    assert.equal(/\d+/.exec(run(app, [runtime, '--version'], ENV))?.[0], spec.split('@')[1]);
    for (const [name, output] of outputs) {
      assert.equal(run(app, [runtime, ...args, `${name}.main.mjs`], ENV), output);
    }
  });
}

check("jest@30 runs the README's example, and saves and loads", () => {
  run(app, [join(project('jest', ['jest@30']), 'node_modules/.bin/jest'), '--no-cache', '--no-watchman']);
});
