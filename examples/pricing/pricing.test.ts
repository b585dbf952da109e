import fc from 'fast-check';
import { fuzz, ruleCoverage, when } from 'knockon/testing';
import { expect, test } from 'vitest';
import { runExample } from '../run-example';
import { Account, Charge, Member, TaxRate } from './model';
import { createShop, order, quote } from './shop';

const coverage = ruleCoverage();

const basket = (sku, quantity, coupon?) => ({ lines: [{ sku, quantity }], coupon });

function shopper(...entries) {
  const world = coverage.watch(createShop());
  const customer = world.spawn(Account(), entries);
  return { world, customer, buy: (...args) => when(world, () => order(world, customer, basket(...args))) };
}

const itemsAre = (expected) => (outcome) =>
  expect(outcome.value.items.map(({ label, amount }) => [label, amount])).toEqual(Object.entries(expected));

test('a plain order costs its list price and the post, and is charged to the account', () => {
  const { customer, buy } = shopper();
  buy('tea', 2)
    .thenCheck(itemsAre({ '2 × tea': 900, Post: 500 }))
    .thenEvent(Charge, { amount: 1400 }, customer)
    .thenHas(customer, Account, { owed: 1400, limit: 100_000 });
});

test('an empty basket, an unknown product and a bad quantity are rejected', () => {
  const { world, customer, buy } = shopper();
  when(world, () => order(world, customer, { lines: [] })).thenRejected('The basket is empty.');
  buy('coffee', 1).thenRejected('There is no such product.');
  for (const quantity of [0, -1, 1.5, NaN]) buy('tea', quantity).thenRejected(/whole number/);
});

test('the bulk discount starts at ten units', () => {
  const { buy } = shopper();
  buy('tea', 9).thenCheck(itemsAre({ '9 × tea': 4050, Post: 500 }));
  buy('tea', 10).thenCheck(itemsAre({ '10 × tea': 4500, 'Bulk, 10% off': -450, Post: 500 }));
});

test('a member gets 5% off, rounded to a cent', () => {
  shopper(Member)
    .buy('tea', 1)
    .thenCheck(itemsAre({ '1 × tea': 450, 'Member, 5% off': -23, Post: 500 }));
});

test('a coupon takes off no more than the goods cost, and works once', () => {
  const { buy } = shopper();
  buy('tea', 1, 'WELCOME').thenCheck(itemsAre({ '1 × tea': 450, 'Coupon WELCOME': -450, Post: 500 }));
  buy('tea', 1, 'WELCOME').thenRejected('That coupon is unknown or used up.');
});

test('discounts stack, and tax is on what they leave', () => {
  shopper(Member, TaxRate({ percent: 20 }))
    .buy('tea', 20, 'WELCOME')
    .thenCheck(
      itemsAre({
        '20 × tea': 9000,
        'Bulk, 10% off': -900,
        'Member, 5% off': -405,
        'Coupon WELCOME': -1000,
        'Tax, 20%': 1339,
        Post: 500,
      }),
    )
    .thenCheck((outcome) => outcome.value.total === 8534);
});

test('a large order ships free', () => {
  shopper()
    .buy('kettle', 2)
    .thenCheck(itemsAre({ '2 × kettle': 12_000, 'Free shipping': 0 }));
});

test('a heavy order goes by freight, since only the first shipping rule that matches applies', () => {
  shopper()
    .buy('urn', 2)
    .thenCheck(itemsAre({ '2 × urn': 64_000, Freight: 4000 }));
});

test('an order may reach the credit limit, and one past it is rejected with its coupon unspent', () => {
  const { customer, buy } = shopper(Account({ limit: 5500 }));
  buy('kettle', 2, 'WELCOME')
    .thenRejected('That is over the credit limit.')
    .thenCheck((outcome) => expect(outcome.details).toEqual({ over: 5500 }))
    .thenHas(customer, Account, { owed: 0, limit: 5500 });
  buy('kettle', 1, 'WELCOME').thenHas(customer, Account, { owed: 5500, limit: 5500 });
});

test('a quote gives the price of the order, and changes nothing', () => {
  const { world, customer, buy } = shopper();
  const quoted = quote(world, customer, basket('kettle', 1, 'WELCOME'));
  expect(world.get(customer, Account).owed).toBe(0);
  expect(buy('kettle', 1, 'WELCOME').thenAccepted().value).toEqual(quoted);
});

test('no run of orders takes an account below zero, past its limit or into parts of a cent', () => {
  fuzz(fc, {
    setup(seed) {
      const world = createShop({ seed });
      world.spawn(Account(), Member, TaxRate({ percent: 7.5 }));
      return world;
    },
    command: fc.tuple(
      fc.constantFrom('tea', 'kettle', 'urn'),
      fc.nat(12),
      fc.constantFrom(undefined, 'WELCOME'),
    ),
    play: (world, args) => order(world, world.query(Account).single()[0], basket(...args)),
    invariants: {
      'the account is in order'(world) {
        const [, { owed, limit }] = world.query(Account).single();
        return Number.isInteger(owed) && owed >= 0 && owed <= limit;
      },
    },
    games: 20,
    maxCommands: 12,
  });
});

test('the program prints bills and rejections', () => {
  const { status, stdout } = runExample('pricing/main.ts');
  expect(stdout).toMatch(/Rejected by creditLimit.*Coupon WELCOME +-10.00.*Total +48.40/s);
  expect(status).toBe(0);
});

test('the tests above have run every system', () => {
  expect(coverage.systemsNeverRun).toEqual([]);
});
