import { Account, Member, TaxRate, createShop, quote } from '../../dist/pricing.js';

/** A quote runs every rule, the charge and the coupon's despawn included, and then undoes it all. */
export function create(orders, options) {
  const world = createShop(options);
  const customers = orders.map(({ customer: { member, tax, limit } }) =>
    world.spawn(Account({ limit }), member ? Member : [], tax ? TaxRate({ percent: tax }) : []),
  );
  return {
    run: () =>
      orders.map(({ basket }, at) => {
        const outcome = quote(world, customers[at], basket);
        return outcome.ok ? outcome.value : outcome.reason;
      }),
  };
}
