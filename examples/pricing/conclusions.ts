import { countRelated, derived, optional } from 'knockon';
import { Basket, ByRegion, BySku, DisputeWith, type Item, Member, PlacedBy } from './model';
import { Product, Promotion, Receipt, Region, TaxRate } from './model';

// What follows from the facts, for each open order. No code updates these values. When a function returns
// `undefined`, its conclusion is withdrawn, and so is each one that has it as a term.

/** Joins the lines of a basket to their products. If a product is no longer sold, the order has no price. */
export const Goods = derived('Goods', [Basket], (world, _order, lines) => {
  const goods = { items: [] as Item[], total: 0, grams: 0 };
  for (const { sku, quantity } of lines) {
    const entity = world.find(BySku, sku);
    const product = entity && world.get(entity, Product);
    if (!product) return undefined;
    goods.items.push({ label: `${quantity} × ${sku}`, amount: quantity * product.price });
    goods.total += quantity * product.price;
    goods.grams += quantity * product.grams;
  }
  return goods;
});

/** Joins order, customer and promotion: the best one that applies, if no dispute with the customer exists. */
export const Offer = derived('Offer', [Goods, PlacedBy], (world, _order, goods, customer) => {
  const region = world.get(customer, Region);
  if (region === undefined || countRelated(world, customer, DisputeWith) > 0) return undefined;
  return world
    .lookup(ByRegion, region)
    .flatMap((entity) => world.get(entity, Promotion) ?? [])
    .filter(({ minimum }) => goods.total >= minimum)
    .sort((a, b) => b.percent - a.percent)
    .at(0);
});

/** Holds while no receipt of this customer exists. So checking out one order withdraws it from the others. */
export const FirstOrder = derived('FirstOrder', [Basket, PlacedBy], (world, _order, _lines, customer) =>
  world.query(Receipt, PlacedBy(customer)).size === 0 ? true : undefined,
);

/** The first rule that matches wins. */
export const Shipping = derived('Shipping', [Goods], (_world, _order, { grams, total }): Item => {
  if (grams > 20_000) return { label: 'Freight', amount: 4_000 };
  if (total >= 10_000) return { label: 'Free shipping', amount: 0 };
  return { label: 'Post', amount: 500 };
});

/** The discounts stack: each works on the total that the one before it left. */
export const Bill = derived(
  'Bill',
  [Goods, Shipping, PlacedBy, optional(Offer), optional(FirstOrder)],
  (world, _order, goods, shipping, customer, offer, isFirst) => {
    const bill = { items: [...goods.items], total: goods.total };
    const percentOfTotal = (percent: number): number => Math.round((bill.total * percent) / 100);
    const add = (label: string, amount: number): void => {
      bill.items.push({ label, amount });
      bill.total += amount;
    };

    if (offer) add(`${offer.name}, ${offer.percent}% off`, -percentOfTotal(offer.percent));
    if (world.has(customer, Member)) add('Member, 5% off', -percentOfTotal(5));
    if (isFirst) add('First order', -Math.min(1_000, bill.total));
    const tax = world.get(customer, TaxRate);
    if (tax) add(`Tax, ${tax}%`, percentOfTotal(tax));
    add(shipping.label, shipping.amount);
    return bill;
  },
);
