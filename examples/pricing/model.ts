import { component, entityEvent, index, relation, tag } from 'knockon';

// The facts. Every amount of money is a whole number of cents.

export const Product = component<{ sku: string; price: number; grams: number }>('Product');
export const BySku = index('BySku', Product, (product) => product.sku);

/** A discount for the customers of one region, on goods that cost at least `minimum`. */
export const Promotion = component<{ name: string; region: string; minimum: number; percent: number }>(
  'Promotion',
);
export const ByRegion = index('ByRegion', Promotion, (promotion) => promotion.region);

// A customer is an entity with an account.
export const Account = component('Account', { default: { owed: 0, limit: 100_000 } });
export const Region = component<string>('Region');
export const TaxRate = component<number>('TaxRate');
export const Member = tag('Member');

/** Each open dispute is an entity that links to its customer. */
export const DisputeWith = relation('DisputeWith', { onTargetDespawn: 'despawn' });

export interface Item {
  label: string;
  amount: number;
}

// An order is an entity that links to its customer. It has a basket while it is open, and a receipt afterwards.
export const PlacedBy = relation('PlacedBy', { onTargetDespawn: 'despawn' });
export const Basket = component<{ sku: string; quantity: number }[]>('Basket');
export const Receipt = component<{ items: Item[]; total: number }>('Receipt');

/** Sent to an open order. */
export const CheckOut = entityEvent('CheckOut');
export const Charge = entityEvent<{ amount: number }>('Charge');
