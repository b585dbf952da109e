// @vitest-environment happy-dom
import { resource } from 'knockon';
import { choice, choose, flow, start } from 'knockon/flow';
import { game, share } from 'knockon/server';
import { describe, expect, test } from 'vitest';
import { changedPlaces } from '../../src/pages/table/cells';
import { gridOf } from '../../src/pages/table/grid';
import { Pawns, pawns } from './table-games';
import { hosted, seated, soon } from './table-page';

const rowsOf = (cells, width = 3) =>
  Array.from({ length: cells.length / width }, (_, row) => cells.slice(row * width, (row + 1) * width));
const drawn = (empty, between, end) => (cells) =>
  rowsOf(cells)
    .map((row) => row.map((cell) => cell ?? empty).join(between))
    .join(end);
const blank = Array(9).fill(null);
const marks = ['X', null, 'O', null, null, null, null, 'X', null];
const inOrder = [...blank.keys()];

describe('a format', () => {
  test.each([
    ['with no separators', drawn('.', '', '\n')],
    ['with spaces', drawn('.', ' ', '\n')],
    ['with spaces for empty cells too', drawn(' ', ' ', '\n')],
    ['with dashes for empty cells', drawn('-', '', '\n')],
    ['with rules between the rows', drawn(' ', '|', '\n-+-+-\n')],
    ['with slashes', drawn('_', ' ', ' / ')],
    ['with bars between the rows', drawn('.', '', '|')],
    ['with spaces between the rows', drawn('.', '', ' ')],
    ['with emoji', drawn('⬜️', '', '\n')],
    [
      'with coordinates',
      (cells) => `  a b c\n${drawn('.', ' ', '\n')(cells).replace(/^/gm, (_, at) => `${at / 6 + 1} `)}`,
    ],
  ])('%s is a grid', (_, format) => {
    expect(gridOf({ format }, blank, [])).toMatchObject({ width: 3, order: inOrder });
    const { texts } = gridOf({ format }, marks, [])!;
    expect([texts[0], texts[2], texts[7], texts.length]).toEqual(['X', 'O', 'X', 9]);
  });

  test.each([
    ['is one row', (cells) => cells.map((cell) => cell ?? '.').join(' ')],
    ['is a sentence', () => 'Three marks so far'],
    ['throws', () => expect.unreachable()],
  ])('that %s is no grid', (_, format) => expect(gridOf({ format }, marks, [])).toBeUndefined());

  test('may draw a list of rows column by column', () => {
    const format = (rows) => [0, 1, 2].map((x) => rows.map((row) => row[x] ?? '.').join('')).join('\n');
    expect(gridOf({ format }, rowsOf(blank), [])!.order).toEqual([0, 3, 6, 1, 4, 7, 2, 5, 8]);
  });

  test('may turn the board between moves', () => {
    const format = ({ cells, turned }) => drawn('.', '', '\n')(turned ? [...cells].reverse() : cells);
    const definition = { format };
    expect(gridOf(definition, { cells: blank, turned: false }, [])!.order).toEqual(inOrder);
    expect(gridOf(definition, { cells: blank, turned: true }, [])!.order).toEqual([...inOrder].reverse());
  });

  test('that sorts the cells gives no order, so nothing can be tapped', () => {
    const format = (cells) => drawn('.', '', '\n')([...cells].sort());
    expect(gridOf({ format }, marks, [])).toMatchObject({ width: 3, order: undefined });
  });
});

test('a player moves by tapping a board that is drawn from its last row', async () => {
  const { click, replica, all, texts } = await seated(pawns);
  await click('Row 7, column 1', 'Row 7, column 5');
  expect(all('.kt-board .kt-offered')).toHaveLength(3);
  expect(texts('.kt-option')).toEqual(['e2 to d3', 'e2 to e3', 'e2 to f3']);
  await click('Row 6, column 6');
  expect([replica.resource(Pawns)[12], replica.resource(Pawns)[21]]).toEqual([null, '○']);
  await click('Undo');
  expect(replica.resource(Pawns)[12]).toBe('○');
});

test('the cells of the last change are marked, until the board changes again', async () => {
  const { sit } = await hosted(pawns);
  const [ann, bob] = [await sit('ann'), await sit('bob')];
  const marked = () => bob.all('.kt-changed').map((cell) => cell.getAttribute('aria-label'));
  expect(marked()).toEqual([]);
  await ann.click('Row 7, column 1', 'Row 6, column 1');
  const first = ['Row 6, column 1: ○, changed', 'Row 7, column 1: empty, changed'];
  await soon(() => expect(marked()).toEqual(first));
  await bob.click('Row 2, column 8');
  expect(marked()).toEqual(first);
  await bob.click('Row 3, column 8');
  expect(marked()).toEqual(['Row 2, column 8: empty, changed', 'Row 3, column 8: ●, changed']);
});

test('turning a board changes no cell', () => {
  const format = ({ cells, turned }) => drawn('.', '', '\n')(turned ? [...cells].reverse() : cells);
  const before = gridOf({ format }, { cells: marks, turned: false }, [])!;
  const after = gridOf(
    { format },
    { cells: marks.map((mark, at) => (at === 1 ? 'O' : mark)), turned: true },
    [],
  )!;
  expect([...changedPlaces(before, after)]).toEqual([7]);
});

/** Asks one question beside some boards, and shows the answer. */
async function asked(name, options, boards = [marks]) {
  const format = drawn('.', '', '\n');
  const shown = boards.map((cells, at) => resource(`Board${at}`, { default: cells, format }));
  const Answer = resource('Answer');
  const Ask = choice(name);
  const ask = flow('ask', function* () {
    yield* choose(Ask, { by: 'ann', options, effect: (ctx, option) => ctx.setResource(Answer, option) });
  });
  const shares = [...shown, Answer].map((one) => share(one));
  const table = await seated(
    game({ name: 'ask', flows: [ask, Ask], setup: (ctx) => void start(ctx, ask()), shares }),
  );
  return {
    ...table,
    answer: () => (table.replica.hasResource(Answer) ? table.replica.resource(Answer) : undefined),
  };
}

test.each([
  ['a square', 'Square', [1, 4]],
  ['a mark in any empty cell', 'Mark', [1, 3, 4, 5, 6, 8]],
])('one tap answers with %s', async (_, name, options) => {
  const { click, answer } = await asked(name, options);
  await click('Row 2, column 2');
  expect(answer()).toBe(4);
});

test('where the numbers only might be cells, a tap asks before it sends', async () => {
  const { click, answer, texts } = await asked('Gamble', [1, 3, 4, 5, 6, 8]);
  await click('Row 2, column 2');
  expect([answer(), texts('.kt-option')]).toEqual([undefined, ['4']]);
  await click('4');
  expect(answer()).toBe(4);
});

test.each([
  ['a bid', 'Bid', inOrder, [blank]],
  ['a column', 'Move', [0, 1, 2], [blank]],
  ['a square that is counted from 1', 'Square', inOrder.map((at) => at + 1), [blank]],
  ['a square of either of two boards', 'Square', inOrder, [blank, blank]],
])('%s cannot be tapped, and has its buttons', async (_, name, options, boards) => {
  const { all, texts } = await asked(name, options, boards);
  expect(all('.kt-board')).toHaveLength(boards.length);
  expect(all('.kt-offered, .kt-row')).toEqual([]);
  expect(texts('.kt-option')).toEqual(options.map(String));
});

test('tapping a piece that has only one move does not make the move', async () => {
  const { click, answer } = await asked('Go', [{ from: 0, to: 1 }]);
  await click('Row 1, column 1');
  expect(answer()).toBeUndefined();
  await click('Row 1, column 2');
  expect(answer()).toEqual({ from: 0, to: 1 });
});
