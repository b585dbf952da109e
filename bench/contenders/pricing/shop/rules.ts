import { type Immutable, type Reader, type SystemContext, mut, system } from 'knockon';
import { Account, type Bill, ByCode, BySku, Charge, Coupon, Member, Order, Product } from './model';
import { TaxRate, withItem } from './model';

const percentOf = (amount: number, percent: number): number => Math.round((amount * percent) / 100);

function productOf(world: Reader, sku: string) {
  const entity = world.find(BySku, sku);
  return entity && world.get(entity, Product);
}

export const listPrices = system({
  name: 'listPrices',
  on: Order,
  run(bill, ctx) {
    if (bill.lines.length === 0) return ctx.reject('The basket is empty.');
    for (const { sku, quantity } of bill.lines) {
      const product = productOf(ctx, sku);
      if (!product) return ctx.reject('There is no such product.', { sku });
      if (!Number.isSafeInteger(quantity) || quantity < 1) {
        return ctx.reject('A quantity is a whole number from 1 up.', { sku, quantity });
      }
      bill = withItem(bill, `${quantity} × ${sku}`, quantity * product.price);
    }
    ctx.replace(bill);
  },
});

// The discounts stack: each works on the total that the one before it left.

export const bulkDiscount = system({
  name: 'bulkDiscount',
  on: Order,
  run(bill, ctx) {
    const units = bill.lines.reduce((sum, line) => sum + line.quantity, 0);
    if (units >= 10) ctx.replace(withItem(bill, 'Bulk, 10% off', -percentOf(bill.total, 10)));
  },
});

export const memberDiscount = system({
  name: 'memberDiscount',
  on: Order,
  target: [Member],
  run(bill, ctx) {
    ctx.replace(withItem(bill, 'Member, 5% off', -percentOf(bill.total, 5)));
  },
});

export const redeemCoupon = system({
  name: 'redeemCoupon',
  on: Order,
  run(bill, ctx) {
    if (bill.coupon === undefined) return;
    const entity = ctx.find(ByCode, bill.coupon);
    const coupon = entity && ctx.get(entity, Coupon);
    if (!coupon) return ctx.reject('That coupon is unknown or used up.', { code: bill.coupon });
    ctx.replace(withItem(bill, `Coupon ${coupon.code}`, -Math.min(coupon.amount, bill.total)));
    // If a later rule rejects the order, the coupon comes back by itself.
    ctx.despawn(entity);
  },
});

export const addTax = system({
  name: 'addTax',
  on: Order,
  target: [TaxRate],
  run(bill, ctx, { percent }) {
    ctx.replace(withItem(bill, `Tax, ${percent}%`, percentOf(bill.total, percent)));
  },
});

// Of the shipping rules, the first that matches wins: it closes the bill, and cancels the event for the rest.

function ship(ctx: SystemContext<typeof Order>, bill: Immutable<Bill>, label: string, fee: number): void {
  const closed = withItem(bill, label, fee);
  ctx.replace(closed);
  ctx.sendTo(ctx.entity, Charge, { amount: closed.total });
  ctx.cancel();
}

export const shipByFreight = system({
  name: 'shipByFreight',
  on: Order,
  run(bill, ctx) {
    let grams = 0;
    for (const { sku, quantity } of bill.lines) grams += quantity * (productOf(ctx, sku)?.grams ?? 0);
    if (grams > 20_000) ship(ctx, bill, 'Freight', 4_000);
  },
});

export const shipFree = system({
  name: 'shipFree',
  on: Order,
  run(bill, ctx) {
    if (bill.total >= 10_000) ship(ctx, bill, 'Free shipping', 0);
  },
});

export const shipByPost = system({
  name: 'shipByPost',
  on: Order,
  run: (bill, ctx) => ship(ctx, bill, 'Post', 500),
});

export const chargeAccount = system({
  name: 'chargeAccount',
  on: Charge,
  target: [mut(Account)],
  run({ amount }, _ctx, account) {
    account.owed += amount;
  },
});

export const creditLimit = system({
  name: 'creditLimit',
  on: Charge,
  target: [Account],
  after: [chargeAccount],
  run(_charge, ctx, { owed, limit }) {
    if (owed > limit) return ctx.reject('That is over the credit limit.', { over: owed - limit });
  },
});

/** In the order that they run. */
export const rules = [
  listPrices,
  bulkDiscount,
  memberDiscount,
  redeemCoupon,
  addTax,
  shipByFreight,
  shipFree,
  shipByPost,
  chargeAccount,
  creditLimit,
];
