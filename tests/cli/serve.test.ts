import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createHost, game, memoryStore } from 'knockon/server';
import { parseAst } from 'vite';
import { describe, expect, test } from 'vitest';
import { root } from '../../scripts/entries';
import { keptSecret } from '../../src/cli/serve/secret';
import { withoutBots } from '../../src/cli/serve/without-bots';

describe('the kept secret', () => {
  test('is the same for all who ask at once, and differs between games and between stores', async () => {
    const store = memoryStore();
    const secrets = await Promise.all([1, 2, 3].map(() => keptSecret(store, 'nim')));
    expect(new Set(secrets).size).toBe(1);
    expect(await keptSecret(store, 'go')).not.toBe(secrets[0]);
    expect(await keptSecret(memoryStore(), 'nim')).not.toBe(secrets[0]);
  });

  test('is no match that a host lists or reads', async () => {
    const store = memoryStore();
    await keptSecret(store, 'nim');
    const errors: unknown[] = [];
    const nim = game({ name: 'nim', systems: [], commands: [], shares: [], setup() {} });
    const host = createHost(nim, { store, wake: true, onError: (error) => errors.push(error) });
    expect(await host.list()).toEqual([]);
    expect(await host.read('knockon:secret:nim').catch(() => undefined)).toBeUndefined();
    await host.close();
    expect(errors).toEqual([]);
  });

  test('is read from format 1', async () => {
    const store = memoryStore();
    const record = readFileSync(join(root, 'tests/fixtures/serve-secret-1.json'), 'utf8');
    await store.replace('knockon:secret:old', 0, record);
    expect(await keptSecret(store, 'old')).toBe('a-sample-secret-that-protects-nothing-at-all');
  });
});

test.each([
  ['export const bots = make(); export default 1;', 'export default 1;'],
  [
    'import { a } from "node:os"; import b from "b"; const n = a(); function f() { return n + b; } export const bots = f(); export default b.a;',
    'import b from "b"; export default b.a;',
  ],
  ['const n = 1; export const bots = f(n); use(n);', 'const n = 1; use(n);'],
  ['export const n = 1; export const bots = f(n);', 'export const n = 1;'],
  ['export { bots } from "./bots"; import "./effect";', 'import "./effect";'],
  ['export * as bots from "./bots";', ''],
  ['const a = f(), z = 1; const b = 2; export { a as bots, b };', 'const b = 2; export { b };'],
  ['const bots = f(); const b = 2; export { b, bots, b as c };', 'const b = 2; export { b, b as c };'],
  ['const é = "😀"; export const bots = 1; export default é;', 'const é = "😀"; export default é;'],
  ['export const bots = f(); export default { bots };', 'export const bots = f(); export default { bots };'],
])('a browser gets %s as %s', (code, expected) => {
  expect(withoutBots(code, parseAst(code)).replace(/ +/g, ' ').trim()).toBe(expected);
});
