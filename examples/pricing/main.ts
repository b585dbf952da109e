import { Account, type Basket, Member, TaxRate } from './model';
import { createShop, order } from './shop';

const world = createShop();
const customer = world.spawn(Account({ limit: 50_000 }), Member, TaxRate({ percent: 20 }));

const row = (label: string, cents: number): string =>
  `  ${label.padEnd(20)}${(cents / 100).toFixed(2).padStart(8)}`;

function buy(title: string, basket: Basket): void {
  console.log(title);
  const outcome = order(world, customer, basket);
  if (outcome.ok) {
    for (const { label, amount } of outcome.value.items) console.log(row(label, amount));
    console.log(row('Total', outcome.value.total));
  } else {
    console.log(`  Rejected by ${outcome.system}: ${outcome.reason}`);
  }
  console.log(`${row('Now owed', world.get(customer, Account)?.owed ?? 0)}\n`);
}

buy('Two urns, with a coupon', { lines: [{ sku: 'urn', quantity: 2 }], coupon: 'WELCOME' });
buy('Tea, with the coupon that the rejection gave back', {
  lines: [{ sku: 'tea', quantity: 12 }],
  coupon: 'WELCOME',
});
buy('A kettle, with the coupon again', { lines: [{ sku: 'kettle', quantity: 1 }], coupon: 'WELCOME' });
buy('Two kettles', { lines: [{ sku: 'kettle', quantity: 2 }] });
