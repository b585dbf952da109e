import { type Immutable, component, entityEvent, index, tag } from 'knockon';

// Every amount of money is a whole number of cents.

export const Product = component<{ sku: string; price: number; grams: number }>('Product');
export const Coupon = component<{ code: string; amount: number }>('Coupon');
export const BySku = index('BySku', Product, (product) => product.sku);
export const ByCode = index('ByCode', Coupon, (coupon) => coupon.code);

export const Account = component('Account', { default: { owed: 0, limit: 100_000 } });
export const TaxRate = component<{ percent: number }>('TaxRate');
export const Member = tag('Member');

export interface Basket {
  lines: { sku: string; quantity: number }[];
  coupon?: string;
}

/** A basket on its way through the rules. Each rule that applies adds an item and moves the total. */
export interface Bill extends Basket {
  items: { label: string; amount: number }[];
  total: number;
}

/** Sent to a customer. The outcome's value is the finished bill. */
export const Order = entityEvent<Bill>('Order');
export const Charge = entityEvent<{ amount: number }>('Charge');

/** A bill that no rule has seen yet. */
export function blankBill({ lines, coupon }: Immutable<Basket>): Immutable<Bill> {
  return { lines, coupon, items: [], total: 0 };
}

export function withItem(
  { lines, coupon, items, total }: Immutable<Bill>,
  label: string,
  amount: number,
): Immutable<Bill> {
  return { lines, coupon, items: [...items, { label, amount }], total: total + amount };
}
