// Five orders that between them meet every rule of contenders/pricing/shop. It has no size to scale.
import assert from 'node:assert/strict';
import { withVariants } from '../harness/variants.js';

const guest = { member: false, tax: 0, limit: 100_000 };
const member = { ...guest, member: true, tax: 20 };

const order = (customer, quantities, coupon, answer) => ({
  customer,
  basket: {
    lines: Object.entries(quantities).map(([sku, quantity]) => ({ sku, quantity })),
    ...(coupon && { coupon }),
  },
  answer,
});

/** An answer is the amount of each item on the bill, or the reason for a rejection. */
const ORDERS = [
  order(guest, { tea: 2 }, null, [900, 500]),
  order(member, { tea: 12 }, 'WELCOME', [5400, -540, -243, -1000, 723, 500]),
  order({ ...guest, tax: 8 }, { kettle: 2, tea: 1 }, null, [12_000, 450, 996, 0]),
  order(member, { urn: 2 }, null, [64_000, -3200, 12_160, 4000]),
  order(guest, { urn: 4 }, null, 'That is over the credit limit.'),
];

function expectAnswer(found, expected) {
  if (typeof found === 'string') return assert.equal(found, expected);
  const amounts = found.items.map(({ amount }) => amount);
  const total = amounts.reduce((sum, amount) => sum + amount);
  assert.deepEqual([amounts, found.total], [expected, total]);
}

async function open(library, options) {
  const { create } = await import(`../contenders/pricing/${library}.js`);
  const { run, async } = create(ORDERS, options);
  let answers;
  return {
    run: async ? async () => (answers = await run()) : () => (answers = run()),
    async,
    units: ORDERS.length,
    check: () => ORDERS.forEach(({ answer }, at) => expectAnswer(answers[at], answer)),
  };
}

export const pricing = {
  name: 'pricing',
  unit: 'orders',
  contenders: {
    ...withVariants('knockon', (_, options) => open('knockon', options)),
    'json-rules-engine': () => open('json-rules-engine'),
  },
  rows: [{ of: 'knockon', beside: 'json-rules-engine' }],
};
