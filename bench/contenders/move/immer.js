import { freeze, produce, setAutoFreeze } from 'immer';
import { DAMAGE, strike, unitAt } from './battle.js';

/** Freezing costs time and also lets Immer skip what is frozen, so it runs both ways. */
export function create(count, { frozen }) {
  setAutoFreeze(frozen);
  let units = Array.from({ length: count }, (_, at) => unitAt(at));
  if (frozen) freeze(units, true);
  const reduce = produce((draft, attacker, target) => {
    strike(draft, attacker, target, DAMAGE);
  });
  return {
    move(attacker, target) {
      units = reduce(units, attacker, target);
    },
    read: (at) => units[at],
  };
}
