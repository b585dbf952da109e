// @module-tag long
import { join } from 'node:path';
import ts from 'typescript';
import { beforeAll, expect, test } from 'vitest';
import { root } from '../../scripts/entries.ts';

const PRELUDE = `
import { type Entity, type TimerId, globalEvent, resource, tag } from 'knockon';
import { choice } from 'knockon/flow';
import { command, share } from 'knockon/server';
declare const schema: never;
type Choice = { k: 'cards'; pick: Entity[] } | { k: 'amount'; pick: number[] };
const [Round, Pick, Choice] = [resource<number>('Round'), resource<Entity>('Pick'), resource<Choice>('Choice')];
const [Turn, Aim] = [resource<{ n: number }>('Turn'), resource<{ card: Entity }>('Aim')];
const Pass = globalEvent<{ player: string }>('Pass');
const Play = globalEvent<{ player: string; card: Entity }>('Play');
const Choose = globalEvent<{ player: string } & Choice>('Choose');`;

const CASES = [
  ['share(Pick)', /Say where with the `entities` option/],
  ['[Round, Pick].map((r) => share(r))', /`entities` option/],
  ['[Turn, Aim].map((r) => share(r))', /`entities` option/],
  ["[tag('Tapped'), Pick].map((r) => share(r))", /`entities` option/],
  ['[Turn, Aim].map((r) => share(r, {}))', /'entities' is missing/],
  ['share(Pick, { to: () => true })', /'entities' is missing/],
  ['[Round, Pick].map((r) => share(r, { entities: true }))', /`entities` a shape for each variant/],
  ['share(Choice, { entities: { pick: [true] } })', /`entities` a shape for each variant/],
  ["share(resource<TimerId>('Fuse'))", /`redact` option/],
  ["choice<Entity>('Play')", /`entities` option/],
  ["choice<number, { lot: Entity }>('Bid')", /`aboutEntities` option/],
  ['command(Play, schema)', /`entities` option/],
  ['[Pass, Play].map((e) => command(e, schema))', /`entities` option/],
  ['command(Choose, schema, { entities: { pick: [true] } })', /`entities` a shape for each variant/],
] as const;

const messages = new Map<string, string>();

beforeAll(() => {
  const file = join(root, 'tests', 'messages.ts');
  const lines = [...PRELUDE.split('\n'), ...CASES.map(([code]) => `${code};`)];
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const options = { ...ts.parseJsonConfigFileContent(config, ts.sys, root).options, types: [] };
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => (name === file ? lines.join('\n') : ts.sys.readFile(name));
  const program = ts.createProgram([file], options, host);
  const source = program.getSourceFile(file)!;
  for (const { start, messageText } of program.getSemanticDiagnostics(source)) {
    const code = lines[source.getLineAndCharacterOfPosition(start!).line].slice(0, -1);
    messages.set(code, ts.flattenDiagnosticMessageText(messageText, '\n'));
  }
});

test.each(CASES)('the error for %s says what to write', (code, wanted) => {
  expect(messages.get(code)).toMatch(wanted);
});
