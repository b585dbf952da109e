import { Insert, mut, optional, system } from 'knockon';
import { Bill } from './conclusions';
import { Account, Basket, BySku, Charge, CheckOut, PlacedBy, Receipt } from './model';

// Systems do what derived values cannot: they refuse a change, or make one that lasts.

const checkBasket = system({
  name: 'checkBasket',
  on: Insert(Basket),
  run(lines, ctx) {
    if (lines.length === 0) return ctx.reject('The basket is empty.');
    for (const { sku, quantity } of lines) {
      if (!ctx.find(BySku, sku)) return ctx.reject('There is no such product.', { sku });
      if (!Number.isSafeInteger(quantity) || quantity < 1) {
        return ctx.reject('A quantity is a whole number from 1 up.', { sku, quantity });
      }
    }
  },
});

const checkOut = system({
  name: 'checkOut',
  on: CheckOut,
  target: [PlacedBy, optional(Bill)],
  uses: [Receipt],
  run(_, ctx, customer, bill) {
    if (!bill) return ctx.reject('The order is closed, or one of its products is no longer sold.');
    // The receipt is a fact, so later prices do not change it.
    ctx.insert(ctx.entity, Receipt(bill));
    ctx.remove(ctx.entity, Basket);
    ctx.sendTo(customer, Charge, { amount: bill.total });
  },
});

const charge = system({
  name: 'charge',
  on: Charge,
  target: [mut(Account)],
  run({ amount }, ctx, account) {
    account.owed += amount;
    // The rejection takes back the receipt, and restores each conclusion that the receipt withdrew.
    const over = account.owed - account.limit;
    if (over > 0) return ctx.reject('That is over the credit limit.', { over });
  },
});

export const rules = [checkBasket, checkOut, charge];
