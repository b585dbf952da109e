// One write, and the derived values that follow from it.
import assert from 'node:assert/strict';
import { inTurns } from '../contenders/move/battle.js';
import { atSizes, scaled } from '../harness/sizes.js';
import { BASELINE } from '../harness/variants.js';
import { World, component, derived } from '../knockon.js';

const Base = component('Base');
const Double = derived('Double', [Base], (_world, _entity, base) => 2 * base);

function openWrites(count, written = count) {
  const world = new World({ ...BASELINE, definitions: [Double] });
  const entities = world.spawnMany(count, Base(0));
  let writes = 0;
  let right = 0;
  return {
    run: inTurns(written, (at) => {
      world.insert(entities[at], Base(++writes));
      if (world.get(entities[at], Double) === 2 * writes) right++;
    }),
    check: (operations) => assert.equal(right, operations),
  };
}

const derivedWrite = {
  name: 'derived_write',
  contenders: atSizes([1000, 100_000], openWrites),
  rows: [{ of: 'knockon-100k', beside: 'knockon-1k' }],
};

// Above, every write among many misses the processor's caches. As a control, here the same 1,000 are written.
const derivedSameUnits = {
  ...derivedWrite,
  name: 'derived_same_units',
  contenders: atSizes([1000, 100_000], (count) => openWrites(count, Math.min(count, 1000))),
};

/**
 * A unit stands on each cell of a square grid that wraps around. Its attack is its base plus the auras of its four
 * neighbours. An operation makes one aura stronger, and reads the four attacks that this changes.
 */
async function openAuras(library, scale) {
  const width = Math.max(3, Math.round(Math.sqrt(scaled(10_000, scale))));
  const cellAt = (x, y) => ((y + width) % width) * width + ((x + width) % width);
  const units = Array.from({ length: width * width }, (_, cell) => {
    const [x, y] = [cell % width, Math.floor(cell / width)];
    return {
      base: cell % 5,
      neighbours: [cellAt(x - 1, y), cellAt(x + 1, y), cellAt(x, y - 1), cellAt(x, y + 1)],
    };
  });
  const { create } = await import(`../contenders/auras/${library}.js`);
  const { setAura, attackOf } = create(units, BASELINE);

  const auras = units.map(() => 0);
  const expected = (cell) =>
    units[cell].neighbours.reduce((sum, other) => sum + auras[other], units[cell].base);
  let last;
  let seen;
  return {
    run: inTurns(units.length, (cell) => {
      setAura(cell, ++auras[cell]);
      last = cell;
      seen = 0;
      for (const other of units[cell].neighbours) seen += attackOf(other);
    }),
    check() {
      assert.equal(
        seen,
        units[last].neighbours.reduce((sum, cell) => sum + expected(cell), 0),
      );
      units.forEach((_, cell) => assert.equal(attackOf(cell), expected(cell)));
    },
  };
}

const auras = {
  name: 'auras',
  contenders: {
    knockon: (scale) => openAuras('knockon', scale),
    'signals-core': (scale) => openAuras('signals', scale),
  },
  rows: [{ of: 'knockon', beside: 'signals-core' }],
};

/**
 * An order has a discount if its customer's region has a promotion, and no hold exists on that customer. There are
 * 10,000 facts. An operation moves one customer to the next region. Two regions in three have a promotion, so the
 * discounts of that customer's orders are given, changed or withdrawn.
 */
async function openJoin(library, scale) {
  const list = (size, make) => Array.from({ length: scaled(size, scale) }, (_, at) => make(at));
  const promotions = list(100, (at) => ({ region: at + (at >> 1), percent: 1 + (at % 20) }));
  const regions = promotions.at(-1).region + 2;
  const customers = list(2400, (id) => ({ id, region: id % regions }));
  const orders = list(7200, (id) => ({ id, customer: id % customers.length, amount: 100 * (1 + (id % 50)) }));
  const holds = list(300, (at) => ({ customer: 8 * at + 7 }));

  const { create } = await import(`../contenders/join/${library}.js`);
  const { move, discountOf, async } = await create({ customers, orders, promotions, holds }, BASELINE);

  const regionOf = customers.map(({ region }) => region);
  const percents = new Map(promotions.map(({ region, percent }) => [region, percent]));
  const held = new Set(holds.map(({ customer }) => customer));
  let moved;
  const moveNext = inTurns(customers.length, (id) => {
    regionOf[id] = (regionOf[id] + 1) % regions;
    moved = move(id, regionOf[id]);
  });
  return {
    async,
    run() {
      moveNext();
      return moved;
    },
    check() {
      for (const { id, customer, amount } of orders) {
        const percent = held.has(customer) ? undefined : percents.get(regionOf[customer]);
        assert.equal(discountOf(id), percent && (amount * percent) / 100);
      }
    },
  };
}

const join = {
  name: 'join',
  contenders: { knockon: (scale) => openJoin('knockon', scale), nools: (scale) => openJoin('nools', scale) },
  rows: [{ of: 'knockon', beside: 'nools' }],
};

export const derivedWorkloads = [derivedWrite, derivedSameUnits, auras, join];
