import { type Entity, Enter, Exit, Name } from 'knockon';
import { Bill, FirstOrder, Offer } from './conclusions';
import { Account, CheckOut, DisputeWith, Member, Promotion, Region, TaxRate } from './model';
import { createShop, openOrder } from './shop';

const world = createShop();
const ann = world.spawn(Account({ limit: 50_000 }), Region('north'), TaxRate(20));

const money = (cents: number): string => (cents / 100).toFixed(2);

function open(name: string, quantities: Record<string, number>): Entity {
  const outcome = openOrder(world, ann, quantities);
  if (!outcome.ok) throw new Error(outcome.reason);
  world.insert(outcome.value, Name(name));
  return outcome.value;
}

function printBill(order: Entity): void {
  const { items, total } = world.get(order, Bill)!;
  for (const { label, amount } of [...items, { label: 'Total', amount: total }]) {
    console.log(`  ${label.padEnd(24)}${money(amount).padStart(8)}`);
  }
}

function checkOut(order: Entity): void {
  const outcome = world.sendTo(order, CheckOut);
  if (!outcome.ok) console.log(`  Rejected: ${outcome.reason}`);
  console.log(`  Ann owes ${money(world.get(ann, Account)!.owed)}`);
}

const tea = open('The tea', { tea: 12 });
const urns = open('The urns', { urn: 2 });

const tell = (order: Entity, news: string): void => console.log(`  ${world.get(order, Name)}: ${news}`);
world.on(Enter(Offer), ([offer], order) => tell(order, `${offer.name} applies`));
world.on(Exit(Offer), ([offer], order) => tell(order, `${offer.name} is withdrawn`));
world.on(Exit(FirstOrder), (_, order) => tell(order, 'the first-order discount is withdrawn'));

console.log('Ann has two open orders. The bill for the urns:');
printBill(urns);

console.log('\nA promotion begins in her region, for goods from 100.00');
world.spawn(Promotion({ name: 'Winter sale', region: 'north', minimum: 10_000, percent: 15 }));

console.log('\nShe disputes a charge');
const dispute = world.spawn(DisputeWith(ann));

console.log('\nThe dispute is settled');
world.despawn(dispute);

console.log('\nWhat would the urns cost if she were a member? Nothing is changed.');
world.simulate(() => {
  world.insert(ann, Member);
  printBill(urns);
});

console.log('\nShe checks out the urns');
checkOut(urns);

console.log('\nShe checks out the tea');
checkOut(tea);

console.log('\nThe bill for the urns is now:');
printBill(urns);
