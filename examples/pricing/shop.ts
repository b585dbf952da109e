import { type Entity, World, type WorldOptions } from 'knockon';
import { Basket, DisputeWith, Member, PlacedBy, Product, Promotion, Region, TaxRate } from './model';
import { rules } from './rules';

const products = [
  { sku: 'tea', price: 450, grams: 100 },
  { sku: 'kettle', price: 6_000, grams: 1_200 },
  { sku: 'urn', price: 32_000, grams: 12_000 },
];

/** A shop with its products, and no customers or promotions. */
export function createShop(options?: WorldOptions): World {
  const definitions = [Product, Promotion, Region, TaxRate, Member, DisputeWith];
  const world = new World({ systems: rules, definitions, ...options });
  for (const product of products) world.spawn(Product(product));
  return world;
}

/** Opens an order, from the quantity of each product. The outcome's value is the order. */
export function openOrder(world: World, customer: Entity, quantities: Record<string, number>) {
  const lines = Object.entries(quantities).map(([sku, quantity]) => ({ sku, quantity }));
  return world.run((ctx) => ctx.spawn(Basket(lines), PlacedBy(customer)));
}
