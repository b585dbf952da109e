import {
  World,
  component,
  despawnAll,
  globalEvent,
  having,
  insertAll,
  mut,
  packed,
  removeAll,
  spawnAll,
  system,
} from '../../knockon.js';

const Frame = globalEvent('Frame');
const Grow = globalEvent('Grow');
const Fill = globalEvent('Fill');
const Shrink = globalEvent('Shrink');

const doubleEach = (_, ctx) =>
  ctx.fetch.all.each((_, a) => {
    a.value *= 2;
  });

const swapEach = (_, ctx) =>
  ctx.fetch.all.each((_, a, b) => {
    const held = a.value;
    a.value = b.value;
    b.value = held;
  });

const doubleChunks = (_, ctx) =>
  ctx.fetch.all.chunks(({ length }, { value }) => {
    for (let row = 0; row < length; row++) value[row] *= 2;
  });

const swapChunks = (_, ctx) =>
  ctx.fetch.all.chunks(({ length }, { value: a }, { value: b }) => {
    for (let row = 0; row < length; row++) {
      const held = a[row];
      a[row] = b[row];
      b[row] = held;
    }
  });

/** `style` is `plain` or `packed`. `chunks` visits packed components a table at a time, and `bulk` changes them so. */
export function create({ names, entities, initial }, { style, options }) {
  const defaults = { default: { value: initial } };
  const define = (name) =>
    style === 'plain' ? component(name, defaults) : packed(name, { value: 'f64' }, defaults);
  const components = Object.fromEntries(names.map((name) => [name, define(name)]));
  const { A, B } = components;
  const world = new World(options);
  world.spawnMany(entities.length, (at) =>
    Object.entries(entities[at]).map(([name, value]) => components[name]({ value })),
  );

  const frame = (systems) => {
    for (const definition of systems) world.addSystem(system(definition));
    return () => world.send(Frame);
  };
  const writing = (names, run) => ({
    name: `write ${names}`,
    on: Frame,
    fetch: { all: names.map((name) => mut(components[name])) },
    run,
  });
  // Structural changes are applied after their event's systems, so each half has an event of its own.
  const inHalves = (grow, halfway, shrink) =>
    frame([
      {
        name: 'frame',
        on: Frame,
        run(_, ctx) {
          ctx.send(Grow);
          ctx.send(Shrink);
        },
      },
      { name: 'grow', on: Grow, ...grow },
      { name: 'halfway', on: Shrink, run: halfway },
      { name: 'shrink', on: Shrink, fetch: { all: [having(B)] }, run: shrink },
    ]);

  const inBulk = {
    cycle(halfway) {
      // `spawnAll` gives every entity the same value, so each gets its own once they exist.
      const fill = (_, { fetch: { sources, spawned } }) =>
        sources.chunks(({ length }, a) => spawned.chunks((_, b) => b.value.set(a.value.subarray(0, length))));
      world.addSystem(
        system({ name: 'fill', on: Fill, fetch: { sources: [A], spawned: [mut(B)] }, run: fill }),
      );
      return inHalves(
        {
          fetch: { all: [having(A)] },
          run(_, ctx) {
            spawnAll(ctx, ctx.fetch.all.size, B());
            ctx.send(Fill);
          },
        },
        halfway,
        (_, ctx) => despawnAll(ctx, ctx.fetch.all),
      );
    },
    addRemove: (halfway) =>
      inHalves(
        { fetch: { all: [having(A)] }, run: (_, ctx) => insertAll(ctx, ctx.fetch.all, B()) },
        halfway,
        (_, ctx) => removeAll(ctx, ctx.fetch.all, B),
      ),
  };

  return {
    double: (names) =>
      frame(names.map((name) => writing([name], style === 'chunks' ? doubleChunks : doubleEach))),
    swap: (pairs) => frame(pairs.map((pair) => writing(pair, style === 'chunks' ? swapChunks : swapEach))),
    cycle: (halfway) =>
      inHalves(
        {
          fetch: { all: [A] },
          run: (_, ctx) => ctx.fetch.all.each((_, a) => ctx.spawn(B({ value: a.value }))),
        },
        halfway,
        (_, ctx) => ctx.fetch.all.each((entity) => ctx.despawn(entity)),
      ),
    addRemove: (halfway) =>
      inHalves(
        {
          fetch: { all: [having(A)] },
          run: (_, ctx) => ctx.fetch.all.each((entity) => ctx.insert(entity, B())),
        },
        halfway,
        (_, ctx) => ctx.fetch.all.each((entity) => ctx.remove(entity, B)),
      ),
    ...(style === 'bulk' && inBulk),

    size: () => world.size,
    values: (name) => Array.from(world.query(components[name]), ([, { value }]) => value),
    // A second callback would change how the timed loops are optimised, so this goes round them.
    multiply(name, factor) {
      const C = components[name];
      world.run((ctx) => {
        for (const [entity, { value }] of ctx.query(C)) ctx.set(entity, C, { value: value * factor });
      });
    },
  };
}
