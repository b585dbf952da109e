// What the benchmark uses of the shop. This file is bundled into dist/.
export { Account, Member, TaxRate } from '../contenders/pricing/shop/model.ts';
export { createShop, quote } from '../contenders/pricing/shop/shop.ts';
