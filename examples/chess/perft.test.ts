import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { checksum } from 'knockon';
import { expect, onTestFinished, test } from 'vitest';
import { runExample } from '../run-example';
import { parseLine, readLines } from './epd';
import { START, createGame } from './game';
import { legalMoves, perft } from './search';

const cases = readLines(readFileSync(new URL('perft.epd', import.meta.url))).flatMap(
  (line) => parseLine(line) ?? [],
);

test.each(cases)(
  'the shallow counts of $fen are right, and the search leaves no mark',
  { tags: 'long' },
  ({ fen, counts }) => {
    const world = createGame(fen);
    const before = checksum(world);
    const shallow = counts.filter(({ expected }) => expected < 10_000);
    expect(shallow.map(({ depth }) => ({ depth, expected: perft(world, depth) }))).toEqual(shallow);
    expect(legalMoves(world)).toHaveLength(counts[0].expected);
    expect(checksum(world)).toBe(before);
  },
);

test.each([
  'id "start"; D1 20;',
  'id "a; D2 7"; bm e4 d4; D1 20; c0 "twenty";',
  'hmvc 0; fmvn 1; D1 20',
  'D1 20;',
])('an EPD line that ends in %s is read', (operations) => {
  const fen = 'rnbqkbnr/pppppppp/8/8/8/8/PPPPPPPP/RNBQKBNR w KQkq -';
  expect(parseLine(`${fen} ${operations}`)).toEqual({ fen, counts: [{ depth: 1, expected: 20 }] });
  expect(perft(createGame(fen), 1)).toBe(20);
});

test('a file reads the same with a byte-order mark, in UTF-16 and with any line ending', () => {
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const files = [
    Buffer.from('\ufeffa\r\nb'),
    Buffer.from('a\rb'),
    utf16('\ufeffa\nb'),
    utf16('a\nb'),
    utf16('\ufeffa\nb').swap16(),
  ];
  for (const bytes of files) expect(readLines(bytes)).toEqual(['a', 'b']);
});

test.each(['\0\n', '\0\r\n', '\r\0\n', '\n\0', '\0\0\0\n', '\0'])('lines that end in %j are read', (end) => {
  const lines = ['#', `${START} ;D1 20`, `${START} ;D2 400;`];
  for (const encoding of ['utf8', 'utf16le'] as const)
    expect(readLines(Buffer.from(`${lines.join(end)}${end}\x1a`, encoding))).toEqual([...lines, '']);
});

test('semicolons may begin or end the counts, and labels are skipped', () => {
  const counts = [
    { depth: 1, expected: 20 },
    { depth: 2, expected: 400 },
  ];
  for (const rest of [';D1 20 ;D2 400', 'D1 20; D2 400;', '; id "start"; D1\t20;D2 400']) {
    expect(parseLine(`${START} ${rest}`)).toEqual({ fen: START, counts });
  }
});

test.each(['', ';D1', ';D1 twenty', ';D3 8,902', ';D3 8 902', ';D1 20 ;E2 400'])(
  'a position with "%s" is malformed',
  (rest) => {
    expect(() => parseLine(`${START} ${rest}`)).toThrow(SyntaxError);
  },
);

test.each([
  ['right counts', `${START} ;D1 20 ;D2 400\n`, '2 passed, 0 failed', 0, /^$/],
  ['a wrong count', `${START} ;D1 21 ;D2 400\n`, '1 passed, 1 failed', 1, /^$/],
  ['a malformed line', `${START} ;D1 20\nnonsense ;D1 1\n`, '1 passed, 0 failed', 1, /Line 2 is malformed/],
  ['nothing', '', '0 passed, 0 failed', 1, /no counts to check/],
])('the program sums up a file with %s', { tags: 'program' }, (_, text, summary, code, complaint) => {
  const folder = mkdtempSync(join(tmpdir(), 'perft-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'test.epd'), text);
  const { status, stdout, stderr } = runExample('chess/perft.ts', join(folder, 'test.epd'));
  expect([stdout.trimEnd().split('\n').at(-1), status]).toEqual([summary, code]);
  expect(stderr).toMatch(complaint);
});
