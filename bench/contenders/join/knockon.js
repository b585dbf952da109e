import { World, component, countRelated, derived, index, relation } from '../../knockon.js';

const Region = component('Region');
const Amount = component('Amount');
const Promotion = component('Promotion');
const PlacedBy = relation('PlacedBy');
const HoldOn = relation('HoldOn');
const ByRegion = index('ByRegion', Promotion, ({ region }) => region);

const Discount = derived('Discount', [Amount, PlacedBy], (world, _order, amount, customer) => {
  const promotion = world.find(ByRegion, world.get(customer, Region));
  if (promotion === undefined || countRelated(world, customer, HoldOn) > 0) return undefined;
  return (amount * world.get(promotion, Promotion).percent) / 100;
});

export function create(facts, options) {
  const world = new World({ ...options, definitions: [Discount] });
  const customers = facts.customers.map(({ region }) => world.spawn(Region(region)));
  for (const promotion of facts.promotions) world.spawn(Promotion(promotion));
  for (const { customer } of facts.holds) world.spawn(HoldOn(customers[customer]));
  const orders = facts.orders.map(({ customer, amount }) =>
    world.spawn(Amount(amount), PlacedBy(customers[customer])),
  );
  return {
    move: (id, region) => world.insert(customers[id], Region(region)),
    discountOf: (id) => world.get(orders[id], Discount),
  };
}
