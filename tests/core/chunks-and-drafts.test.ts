import { expect, test } from 'vitest';
import { World, mut, packed } from 'knockon';
import { failure } from './support';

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
