import { Changed, Despawn, Name, mut, system } from 'knockon';
import { Armor, Blocked, CarriedBy, Damage, Died, EndTurn, Health, Hero, Hit, Monster } from './model';
import { Poisoned, Position, Shield, Status } from './model';

export const block = system({
  name: 'block',
  on: Hit,
  target: [mut(Shield)],
  run(_hit, ctx, shield) {
    ctx.cancel();
    ctx.sendTo(ctx.entity, Blocked);
    if (--shield.charges === 0) ctx.remove(ctx.entity, Shield);
  },
});

export const absorb = system({
  name: 'absorb',
  on: Hit,
  target: [Armor],
  run(hit, ctx, armor) {
    ctx.replace({ ...hit, amount: Math.max(0, hit.amount - armor.rating) });
  },
});

export const wound = system({
  name: 'wound',
  on: Hit,
  after: [block, absorb],
  run({ amount, venom }, ctx) {
    ctx.sendTo(ctx.entity, Damage, { amount });
    if (amount > 0 && venom) ctx.insert(ctx.entity, Poisoned({ turns: venom }));
  },
});

/** Poison deals `Damage` with no `Hit`, so neither shield nor armour helps. */
export const fester = system({
  name: 'fester',
  on: EndTurn,
  fetch: { victims: [mut(Poisoned)] },
  run(_, ctx) {
    ctx.fetch.victims.each((victim, poison) => {
      ctx.sendTo(victim, Damage, { amount: 1 });
      if (--poison.turns === 0) ctx.remove(victim, Poisoned);
    });
  },
});

export const hurt = system({
  name: 'hurt',
  on: Damage,
  target: [mut(Health)],
  run({ amount }, _ctx, health) {
    health.hp = Math.max(0, health.hp - amount);
  },
});

export const die = system({
  name: 'die',
  on: Changed(Health),
  target: [Name],
  run({ value }, ctx, name) {
    if (value.hp > 0) return;
    ctx.sendTo(ctx.entity, Died, { name });
    ctx.despawn(ctx.entity);
  },
});

export const dropLoot = system({
  name: 'dropLoot',
  on: Despawn,
  target: [Position],
  run(_, ctx, position) {
    for (const item of ctx.related(ctx.entity, CarriedBy)) ctx.insert(item, Position(position));
  },
});

export const endGame = system({
  name: 'endGame',
  on: Died,
  fetch: { monsters: [Monster] },
  run(_, ctx) {
    if (ctx.has(ctx.entity, Hero)) ctx.setResource(Status, 'lost');
    else if (ctx.fetch.monsters.size === 1) ctx.setResource(Status, 'won');
  },
});
