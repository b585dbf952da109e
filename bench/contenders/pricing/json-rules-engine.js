// The rules of ./shop. Facts are flat constants, so the engine needs no JSONPath and hashes nothing.
import { Engine } from 'json-rules-engine';

const PRODUCTS = new Map([
  ['tea', { price: 450, grams: 100 }],
  ['kettle', { price: 6_000, grams: 1_200 }],
  ['urn', { price: 32_000, grams: 12_000 }],
]);
const COUPONS = new Map([['WELCOME', 1_000]]);

const percentOf = (amount, percent) => Math.round((amount * percent) / 100);
const when = (fact, operator, value) => ({ fact, operator, value });
const unshipped = when('shipped', 'equal', false);

/** In the order that they run: each is a list of conditions, an event and its parameters. */
const RULES = [
  [[when('valid', 'equal', false)], 'reject', { reason: 'The basket is not valid.' }],
  [[when('units', 'greaterThanInclusive', 10)], 'discount', { label: 'Bulk, 10% off', percent: 10 }],
  [[when('member', 'equal', true)], 'discount', { label: 'Member, 5% off', percent: 5 }],
  [[when('coupon', 'notEqual', null)], 'coupon'],
  [[when('tax', 'greaterThan', 0)], 'tax'],
  [[when('grams', 'greaterThan', 20_000)], 'ship', { label: 'Freight', fee: 4_000 }],
  [[unshipped, when('total', 'greaterThanInclusive', 10_000)], 'ship', { label: 'Free shipping', fee: 0 }],
  [[unshipped], 'ship', { label: 'Post', fee: 500 }],
  [[when('total', 'greaterThan', { fact: 'limit' })], 'reject', { reason: 'That is over the credit limit.' }],
];

/** The bill at list prices, and the facts that the rules start from. */
function begin({ customer, basket: { lines, coupon = null } }) {
  const bill = { items: [], total: 0 };
  let valid = lines.length > 0;
  let units = 0;
  let grams = 0;
  for (const { sku, quantity } of lines) {
    const product = PRODUCTS.get(sku);
    valid &&= product !== undefined && Number.isSafeInteger(quantity) && quantity >= 1;
    if (!valid) break;
    bill.items.push({ label: `${quantity} × ${sku}`, amount: quantity * product.price });
    bill.total += quantity * product.price;
    units += quantity;
    grams += quantity * product.grams;
  }
  return { bill, facts: { ...customer, valid, units, grams, coupon, total: bill.total, shipped: false } };
}

export function create(orders) {
  const engine = new Engine(
    RULES.map(([all, type, params], at) => ({
      conditions: { all },
      event: { type, params },
      priority: RULES.length - at,
    })),
  );
  let bill;
  let facts;
  let rejection;

  const add = (almanac, label, amount) => {
    bill.items.push({ label, amount });
    almanac.addRuntimeFact('total', (bill.total += amount));
  };
  const reject = ({ reason }) => {
    rejection = reason;
    engine.stop();
  };
  engine.on('reject', reject);
  engine.on('discount', ({ label, percent }, almanac) =>
    add(almanac, label, -percentOf(bill.total, percent)),
  );
  engine.on('coupon', (_, almanac) => {
    const amount = COUPONS.get(facts.coupon);
    if (amount === undefined) return reject({ reason: 'That coupon is unknown or used up.' });
    add(almanac, `Coupon ${facts.coupon}`, -Math.min(amount, bill.total));
  });
  engine.on('tax', (_, almanac) => add(almanac, `Tax, ${facts.tax}%`, percentOf(bill.total, facts.tax)));
  engine.on('ship', ({ label, fee }, almanac) => {
    add(almanac, label, fee);
    almanac.addRuntimeFact('shipped', true);
  });

  return {
    async: true,
    async run() {
      const answers = [];
      for (const order of orders) {
        ({ bill, facts } = begin(order));
        rejection = undefined;
        await engine.run(facts);
        answers.push(rejection ?? bill);
      }
      return answers;
    },
  };
}
