// The rules of the move, for every contender: spend energy, armour replaces the damage, health falls.
import assert from 'node:assert/strict';

export const DAMAGE = 5;
export const COST = 1;

/** Enough energy and health for any run. */
export const FULL = 1e9;

/** A prime, so that the turns visit every unit, and not in the order of memory. */
const STRIDE = 7919;

export const unitAt = (at) => ({ energy: FULL, armor: at % 4, health: FULL });

/** The next unit to act, which is also the one that `attacker` strikes. */
export const targetOf = (attacker, count) => (attacker + STRIDE) % count;

export const damageTo = (at) => DAMAGE - unitAt(at).armor;

/** An operation that plays the next move each time. */
export function inTurns(count, move) {
  let attacker = 0;
  return () => {
    const target = targetOf(attacker, count);
    move(attacker, target);
    attacker = target;
  };
}

/** The move as a change to a draft, for Immer and boardgame.io. Returns whether it was allowed. */
export function strike(units, attacker, target, amount) {
  const actor = units[attacker];
  if (actor.energy < COST) return false;
  actor.energy -= COST;
  const victim = units[target];
  victim.health -= Math.max(0, amount - victim.armor);
  return true;
}

/** Throws unless `read` gives what so many moves leave of each unit. */
export function expectUnits(count, moves, read) {
  const timesOn = (turn) => Math.floor(moves / count) + (turn < moves % count ? 1 : 0);
  for (let turn = 0, at = 0; turn < count; turn++, at = targetOf(at, count)) {
    const { energy, health } = read(at);
    assert.equal(FULL - energy, COST * timesOn(turn));
    assert.equal(FULL - health, damageTo(at) * timesOn((turn + count - 1) % count));
  }
}
