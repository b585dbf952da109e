import { World, component, entityEvent, mut, system } from '../../knockon.js';
import { COST, DAMAGE, unitAt } from './battle.js';

const Energy = component('Energy');
const Armor = component('Armor');
export const Health = component('Health');
const Attack = entityEvent('Attack');
export const Damage = entityEvent('Damage');

const attack = system({
  name: 'attack',
  on: Attack,
  target: [mut(Energy)],
  run({ target, amount }, ctx, energy) {
    if (energy.points < COST) return ctx.reject('tired');
    energy.points -= COST;
    ctx.sendTo(target, Damage, { amount });
  },
});

const absorb = system({
  name: 'absorb',
  on: Damage,
  target: [Armor],
  run({ amount }, ctx, armor) {
    ctx.replace({ amount: Math.max(0, amount - armor.rating) });
  },
});

const hurt = system({
  name: 'hurt',
  on: Damage,
  target: [mut(Health)],
  run({ amount }, ctx, health) {
    health.hp -= amount;
  },
});

/** `extraSystems` run after the rules of the move. */
export function create(count, options, extraSystems = []) {
  const world = new World({ ...options, systems: [attack, absorb, hurt, ...extraSystems] });
  const units = world.spawnMany(count, (at) => {
    const { energy, armor, health } = unitAt(at);
    return [Energy({ points: energy }), Armor({ rating: armor }), Health({ hp: health })];
  });
  return {
    world,
    units,
    move: (attacker, target) =>
      world.sendTo(units[attacker], Attack, { target: units[target], amount: DAMAGE }),
    read: (at) => ({ energy: world.get(units[at], Energy).points, health: world.get(units[at], Health).hp }),
  };
}
