// Each join is a plain equality, which nools indexes. It does not withdraw conclusions, so two more rules do that.
// The discounts are kept in a Map, which costs less than asserting them as facts.
import nools from 'nools';

class Customer {}
class Order {}
class Promotion {}
class Hold {}

export async function create(facts) {
  const discounts = new Map();
  const give = ({ o, p }) => void discounts.set(o.id, (o.amount * p.percent) / 100);
  const withdraw = ({ o }) => void discounts.delete(o.id);

  const customer = [Customer, 'c'];
  const order = [Order, 'o', 'o.customer == c.id'];
  const promotion = [Promotion, 'p', 'p.region == c.region'];
  const hold = [Hold, 'h', 'h.customer == c.id'];
  const session = nools
    .flow('discounts', (flow) => {
      flow.rule('give', [customer, promotion, ['not', ...hold], order], give);
      flow.rule('no promotion', [customer, ['not', ...promotion], order], withdraw);
      flow.rule('on hold', [customer, hold, order], withdraw);
    })
    .getSession();

  const assertAll = (Type, list) => list.map((fields) => session.assert(Object.assign(new Type(), fields)));
  assertAll(Promotion, facts.promotions);
  assertAll(Hold, facts.holds);
  assertAll(Order, facts.orders);
  const customers = assertAll(Customer, facts.customers);
  await session.match();

  return {
    async: true,
    move(id, region) {
      customers[id].region = region;
      session.modify(customers[id]);
      return session.match();
    },
    discountOf: (id) => discounts.get(id),
  };
}
