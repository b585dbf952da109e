import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { firstExample } from './docs/page';
import { entries, manifest, root } from './entries';
import { check, install, pack, project, run, scratch, writeBothWays } from './outside';

const example = firstExample();
const node = process.execPath;

// Misuses each export of two subpaths that touch no network or disk, and looks at what they throw.
const ERROR_CLASS = `
  import assert from 'node:assert/strict';
  import { KnockonError } from 'knockon';
  import * as client from 'knockon/client';
  import * as server from 'knockon/server';

  const attempts = [client, server]
    .flatMap(Object.values)
    .filter((value) => typeof value === 'function')
    .map(async (fn) => (/^class\\b/.test(String(fn)) ? new fn() : fn()));
  Promise.allSettled(attempts).then((results) => {
    const errors = results.map(({ reason }) => reason).filter((error) => error?.name === 'KnockonError');
    assert.ok(errors.length > 0, 'No export threw a KnockonError when called with no arguments.');
    for (const error of errors) assert.ok(error instanceof KnockonError, 'A subpath has its own class.');
    process.exit();
  });
`;

/** Commits the work tree to a repository of its own, so that uncommitted changes are checked too. */
function gitUrl(): string {
  const repository = join(scratch, 'knockon.git');
  const git = ['git', '--git-dir', repository, '--work-tree', root];
  const settings = ['user.name=check', 'user.email=check@example.invalid', 'commit.gpgsign=false'];
  run(scratch, ['git', 'init', '--bare', repository]);
  run(root, [...git, 'add', '--all']);
  run(root, [...git, ...settings.flatMap((setting) => ['-c', setting]), 'commit', '-m', 'Snapshot']);
  return `git+${pathToFileURL(repository).href}`;
}

function checkExample(origin: string, folder: string): void {
  writeBothWays(folder, 'example', example.code);
  for (const file of ['example.mjs', 'example.cjs']) {
    check(`${origin}: the README's ${file} prints its stated output`, () => {
      assert.equal(run(folder, [node, file]), example.output);
    });
  }
}

const TSC = [
  node,
  join(root, 'node_modules/typescript/bin/tsc'),
  '--noEmit',
  '--strict',
  '--module',
  'nodenext',
  '--target',
  'es2022',
];

function checkTypes(folder: string): void {
  const files = ['example.mts', 'example.cts'];
  for (const file of files) writeFileSync(join(folder, file), example.code);
  const types = ['--types', 'node', '--typeRoots', join(root, 'node_modules/@types')];
  check("the README's example type-checks under NodeNext, with the package's declarations", () => {
    run(folder, [...TSC, ...types, ...files]);
  });
}

/** Each of these has a type that a user's own declarations must be able to name. */
const EXPORTING = `
  import { Changed, World, component, fork, packed } from 'knockon';
  export const Grid = component('Grid', { default: { cells: new Uint8Array(9), made: new Date() } });
  export const Point = packed('Point', { x: 'f32' });
  export const world = new World();
  export const things = [Grid(), Changed(Grid), Point(), fork(world), world.transaction((same) => same)] as const;
`;

function checkDeclarations(folder: string): void {
  const files = ['exporting.mts', 'exporting.cts'];
  for (const file of files) writeFileSync(join(folder, file), EXPORTING);
  check('a module that exports a world and its definitions can emit declarations', () => {
    run(folder, [...TSC, '--declaration', ...files]);
  });
}

function checkEntries(folder: string, withPeers: boolean): void {
  for (const { specifier } of entries) {
    if (/\/(react|colyseus)$/.test(specifier) !== withPeers) continue;
    check(`${specifier} has the same exports by import and by require`, () => {
      const list = 'console.log(Object.keys(entry).sort().join()); process.exit();';
      writeBothWays(folder, 'entry', `import * as entry from '${specifier}'; ${list}`);
      // `default` is added by the transform to CommonJS.
      const required = run(folder, [node, 'entry.cjs']).replace(/\bdefault,|,default\b/, '');
      const imported = run(folder, [node, 'entry.mjs']);
      assert.notEqual(imported.trim(), '', 'It exports nothing.');
      assert.equal(required, imported);
    });
  }
}

function checkErrorClass(folder: string): void {
  writeBothWays(folder, 'errors', ERROR_CLASS);
  for (const file of ['errors.mjs', 'errors.cjs']) {
    check(`a KnockonError from a subpath is the core's class (${file})`, () => run(folder, [node, file]));
  }

  const dist = join(folder, 'node_modules', manifest.name, 'dist');
  const files = readdirSync(dist, { recursive: true, encoding: 'utf8' });
  for (const extension of ['.js', '.cjs']) {
    check(`one ${extension} file defines KnockonError`, () => {
      const definers = files
        .filter((file) => file.endsWith(extension))
        .filter((file) => /\bKnockonError = class\b/.test(readFileSync(join(dist, file), 'utf8')));
      assert.equal(definers.length, 1, `It is defined in: ${definers.join(', ') || 'none'}`);
    });
  }
}

const KERNEL = `function count({ from, to, input }, { n }) {
  if (input === 'die' && from > 0) process.exit(1);
  for (let row = from; row < to; row++) n[row] += row;
}`;

// It never closes its pool, so it ends only if a pool keeps no process alive.
const THREADS = `
  import { World, mut, packed } from 'knockon';
  import { workerPool } from 'knockon/parallel';

  workerPool(process.argv[2], { threads: 2 }).then((pool) => {
    const Count = packed('Count', { n: 'i32' });
    const world = new World();
    const last = world.spawnMany(100, [Count()]).at(-1);
    for (const input of ['live', 'die', 'live']) {
      try {
        world.run((ctx) => pool.run(ctx.query(mut(Count)), 'count', input));
      } catch (error) {
        console.log(error.code);
      }
    }
    console.log(pool.threads, world.get(last, Count).n);
  });
`;

function checkThreads(folder: string): void {
  writeBothWays(folder, 'threads', THREADS);
  writeFileSync(join(folder, 'kernels.mjs'), `export ${KERNEL}`);
  writeFileSync(join(folder, 'kernels.cjs'), `module.exports = { count: ${KERNEL} };`);
  for (const ending of ['mjs', 'cjs']) {
    check(`a pool runs on two threads, survives a worker's death and lets threads.${ending} end`, () => {
      const output = run(folder, [node, `threads.${ending}`, `kernels.${ending}`]);
      assert.equal(output, 'parallel/worker-died\n2 198\n');
    });
  }
}

const packed = project('packed', [pack()]);
checkExample('npm pack', packed);
checkTypes(packed);
checkDeclarations(packed);
checkEntries(packed, false);
checkThreads(packed);

// Only now, so that the checks above show what needs no peer.
const peers = Object.keys(manifest.peerDependencies).map((name) => {
  const { version } = JSON.parse(readFileSync(join(root, 'node_modules', name, 'package.json'), 'utf8'));
  return `${name}@${version}`;
});
install(packed, peers);
checkEntries(packed, true);
checkErrorClass(packed);

checkExample('git URL', project('cloned', [gitUrl()]));
