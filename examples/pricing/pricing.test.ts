import fc from 'fast-check';
import { Exit, load, save } from 'knockon';
import { fuzz, ruleCoverage, when } from 'knockon/testing';
import { expect, test } from 'vitest';
import { runExample } from '../run-example';
import { Bill, FirstOrder, Offer } from './conclusions';
import { Account, Basket, BySku, Charge, CheckOut, DisputeWith, Member, PlacedBy } from './model';
import { Product, Promotion, Receipt, Region, TaxRate } from './model';
import { createShop, openOrder } from './shop';

const coverage = ruleCoverage();

const sale = (percent, minimum = 0, region = 'north') =>
  Promotion({ name: 'Sale', region, minimum, percent });

function shopper(...entries) {
  const world = coverage.watch(createShop());
  const customer = world.spawn(Account(), Region('north'), entries);
  return {
    world,
    customer,
    open: (quantities) => openOrder(world, customer, quantities).value,
    itemsOf: (order) => world.get(order, Bill)?.items.map(({ label, amount }) => [label, amount]),
    checkOut: (order) => when(world, () => world.sendTo(order, CheckOut)),
  };
}

test('discounts stack, and tax is on what they leave', () => {
  const { world, open, itemsOf } = shopper(Member, TaxRate(20));
  world.spawn(sale(10));
  const order = open({ tea: 20 });
  expect(itemsOf(order)).toEqual([
    ['20 × tea', 9000],
    ['Sale, 10% off', -900],
    ['Member, 5% off', -405],
    ['First order', -1000],
    ['Tax, 20%', 1339],
    ['Post', 500],
  ]);
  expect(world.get(order, Bill).total).toBe(8534);
});

test('the first shipping rule that matches applies', () => {
  const { open, itemsOf } = shopper();
  expect([{ tea: 1 }, { kettle: 2 }, { urn: 2 }].map((basket) => itemsOf(open(basket)).at(-1))).toEqual([
    ['Post', 500],
    ['Free shipping', 0],
    ['Freight', 4000],
  ]);
});

test('an empty basket, an unknown product and a bad quantity are rejected', () => {
  const { world, customer } = shopper();
  const opening = (quantities) => when(world, () => openOrder(world, customer, quantities));
  opening({}).thenRejected('The basket is empty.');
  opening({ coffee: 1 }).thenRejected('There is no such product.');
  for (const tea of [0, -1, 1.5, NaN]) opening({ tea }).thenRejected(/whole number/);
});

test('an order has the best offer of its region, and follows a change to each side of the join', () => {
  const { world, customer, open } = shopper();
  const order = open({ kettle: 1 });
  const percent = () => world.get(order, Offer)?.percent;
  world.spawn(sale(30, 0, 'south'));
  expect(percent()).toBeUndefined();
  world.spawn(sale(5));
  const large = world.spawn(sale(20, 12_000));
  expect(percent()).toBe(5);
  world.insert(order, Basket([{ sku: 'kettle', quantity: 2 }]));
  expect(percent()).toBe(20);
  world.despawn(large);
  expect(percent()).toBe(5);
  world.insert(customer, Region('south'));
  expect(percent()).toBe(30);
});

test('an offer is withdrawn while any dispute exists', () => {
  const { world, customer, open } = shopper();
  world.spawn(sale(10));
  const order = open({ tea: 1 });
  const withdrawn = [];
  world.on(Exit(Offer), (_, entity) => withdrawn.push(entity));
  const disputes = world.spawnMany(2, DisputeWith(customer));
  expect(withdrawn).toEqual([order]);
  world.despawn(disputes[0]);
  expect(world.has(order, Offer)).toBe(false);
  world.despawn(disputes[1]);
  expect(world.has(order, Offer)).toBe(true);
});

test('checking out charges the account once, and withdraws the first-order discount from other orders', () => {
  const { world, customer, open, checkOut } = shopper();
  const [first, second] = [open({ kettle: 1 }), open({ kettle: 1 })];
  expect(world.get(second, Bill).total).toBe(5500);
  checkOut(first).thenEvent(Charge, { amount: 5500 }, customer);
  expect(world.get(second, Bill).total).toBe(6500);
  checkOut(first).thenRejected(/closed/);
});

test('an order past the credit limit is rejected, and every conclusion is as it was', () => {
  const { customer, open, checkOut } = shopper(Account({ limit: 5500 }));
  const [large, small] = [open({ kettle: 2 }), open({ kettle: 1 })];
  checkOut(large)
    .thenRejected('That is over the credit limit.')
    .thenHas(large, FirstOrder)
    .thenHas(small, FirstOrder);
  checkOut(small).thenHas(customer, Account, { owed: 5500, limit: 5500 });
});

test('a new price changes open orders but no receipt, and a product that goes takes their bills with it', () => {
  const { world, open, checkOut } = shopper();
  const [closed, order] = [open({ kettle: 1 }), open({ kettle: 1 })];
  checkOut(closed).thenAccepted();
  const kettle = world.find(BySku, 'kettle');
  world.insert(kettle, Product({ sku: 'kettle', price: 7000, grams: 1200 }));
  expect([world.get(closed, Receipt).total, world.get(order, Bill).total]).toEqual([5500, 7500]);
  world.despawn(kettle);
  expect(world.has(order, Bill)).toBe(false);
  checkOut(order).thenRejected(/no longer sold/);
});

test(
  'whatever happens, the account is the sum of its receipts, and the bills equal those of a new world',
  { tags: 'long' },
  () => {
    const bills = (world) => new Map([...world.query(Bill)]);
    const nth = (world, Component, at) => world.query(Component).entities()[at % 3];
    const actions = {
      open: (world, customer, n) => openOrder(world, customer, { [['tea', 'kettle', 'urn'][n % 3]]: n }),
      checkOut: (world, _, n) => nth(world, Basket, n) && world.sendTo(nth(world, Basket, n), CheckOut),
      promote: (world, _, n) => world.spawn(sale(n, 1000 * n)),
      dispute: (world, customer) => world.spawn(DisputeWith(customer)),
      settle: (world) => world.query(DisputeWith).each((dispute) => world.despawn(dispute)),
    };
    fuzz(fc, {
      setup(seed) {
        const world = createShop({ seed });
        world.spawn(Account(), Region('north'), Member, TaxRate(7.5));
        return world;
      },
      command: fc.tuple(fc.constantFrom(...Object.keys(actions)), fc.nat(12)),
      play: (world, [action, n]) => void actions[action](world, world.query(Account).single()[0], n),
      invariants: {
        'the account is in order'(world) {
          const [customer, { owed, limit }] = world.query(Account).single();
          const receipts = [...world.query(Receipt, PlacedBy(customer))];
          return owed <= limit && owed === receipts.reduce((sum, [, { total }]) => sum + total, 0);
        },
        'the bills are up to date'(world) {
          // `load` computes every derived value again.
          const fresh = createShop();
          load(fresh, save(world, { check: true }));
          expect(bills(world)).toEqual(bills(fresh));
        },
      },
      games: 10,
      maxCommands: 15,
    });
  },
);

test('the program prints bills, and conclusions as they come and go', { tags: 'program' }, () => {
  const { status, stdout } = runExample('pricing/main.ts');
  expect(stdout).toMatch(/sale applies.*sale is withdrawn.*credit limit.*Ann owes 57.80.*Total +692.80/s);
  expect(status).toBe(0);
});

test('the tests above have run every system', () => {
  expect(coverage.systemsNeverRun).toEqual([]);
});
