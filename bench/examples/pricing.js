// What the benchmark uses of the example. This file is bundled into dist/.
export { Account, Member, TaxRate } from '../../examples/pricing/model.ts';
export { createShop, quote } from '../../examples/pricing/shop.ts';
