import { expect, test } from 'vitest';
import { Changed, World, mut, packed } from 'knockon';
import { failure } from '../support';

const Point = packed('Point', { x: 'f32', y: 'f32' });

function play(write) {
  const world = new World();
  const entity = world.spawn(Point());
  world.run((ctx) => write(ctx.query(mut(Point)), () => ctx.mut(entity, Point)));
  return world.get(entity, Point);
}

test('a draft follows what an inner chunks call writes', () => {
  const point = play((points, draftOf) =>
    points.chunks(() => {
      const draft = draftOf();
      points.chunks((_, { x }) => (x[0] += 1));
      draft.x += 10;
    }),
  );
  expect(point.x).toBe(11);
});

test('one call may write a cell and then take its draft, or write different fields each way', () => {
  const point = play((points, draftOf) => {
    draftOf().y = 0.1;
    points.chunks((_, { x, y }) => {
      x[0] += 1;
      draftOf().x += 10;
      y[0] = 2;
    });
  });
  expect(point).toEqual({ x: 11, y: 2 });
});

test('writing one cell both ways in one call is an error, since a write would be lost', () => {
  const clash = () =>
    play((points, draftOf) =>
      points.chunks((_, { x }) => {
        draftOf().x += 10;
        x[0] += 1;
      }),
    );
  expect(failure('write-clash', clash).message).toContain('Point.x');
});

test('a simulation inside a second chunks call does not hide what that call changed', () => {
  const world = new World();
  const heard: unknown[] = [];
  world.on(Changed(Point), (change) => heard.push(change));
  world.spawn(Point());
  const write = (ctx, visit) => ctx.query(mut(Point)).chunks((_, { x }) => visit(x));
  world.run((ctx) => {
    write(ctx, () => {});
    write(ctx, (x) => {
      x[0] = 1;
      ctx.simulate(() => world.run((inner) => write(inner, (cells) => (cells[0] = 9))));
    });
  });
  expect(heard).toEqual([{ previous: { x: 0, y: 0 }, value: { x: 1, y: 0 } }]);
});

test('fields of every width keep to their own cells, at any size of table', () => {
  const Mixed = packed('Mixed', { a: 'u8', b: 'f64', c: 'i16', d: 'f32' });
  const world = new World();
  const valueAt = (at: number) => ({ a: at, b: at / 3, c: -1 - at, d: at / 2 });
  const all = world.spawnMany(13, (at) => Mixed(valueAt(at)));
  world.compact();
  world.run((ctx) => {
    ctx.query(mut(Mixed)).chunks((_, columns) => Object.values(columns).forEach((cells) => cells.fill(7)));
    return ctx.reject('undo it');
  });
  expect(all.map((entity) => world.get(entity, Mixed))).toEqual(all.map((_, at) => valueAt(at)));
});
