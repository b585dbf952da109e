import { type Entity, type Immutable, type Outcome, World, type WorldOptions } from 'knockon';
import { type Basket, type Bill, Coupon, Order, Product, blankBill } from './model';
import { rules } from './rules';

export const stock = [
  Product({ sku: 'tea', price: 450, grams: 100 }),
  Product({ sku: 'kettle', price: 6_000, grams: 1_200 }),
  Product({ sku: 'urn', price: 32_000, grams: 12_000 }),
  Coupon({ code: 'WELCOME', amount: 1_000 }),
];

/** A shop with its stock and no customers. A customer is any entity with an `Account`. */
export function createShop(options?: WorldOptions): World {
  const world = new World({ systems: rules, ...options });
  for (const item of stock) world.spawn(item);
  return world;
}

/** Prices a basket and charges the customer for it. */
export function order(world: World, customer: Entity, basket: Basket): Outcome<Immutable<Bill>> {
  return world.sendTo(customer, Order, blankBill(basket));
}

/** What `order` would answer. Nobody is charged and no coupon is used. */
export function quote(world: World, customer: Entity, basket: Basket): Outcome<Immutable<Bill>> {
  return world.simulate(() => order(world, customer, basket));
}
