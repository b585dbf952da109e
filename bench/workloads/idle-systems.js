// An entity event, with and without 1,000 other systems on it whose targets do not match.
import assert from 'node:assert/strict';
import { DAMAGE, FULL } from '../contenders/move/battle.js';
import { Damage, Health, create } from '../contenders/move/knockon.js';
import { scaled } from '../harness/sizes.js';
import { BASELINE } from '../harness/variants.js';
import { system, tag } from '../knockon.js';

const idler = (_, at) =>
  system({
    name: `idler ${at}`,
    on: Damage,
    target: [Health, tag(`Kind ${at}`)],
    run: () => assert.fail('A system ran whose target does not match.'),
  });

function open(idlers) {
  const { world, units, read } = create(1, BASELINE, Array.from({ length: idlers }, idler));
  const [unit] = units;
  return {
    run: () => world.sendTo(unit, Damage, { amount: DAMAGE }),
    check: (operations) => assert.equal(read(0).health, FULL - DAMAGE * operations),
  };
}

export const idleSystems = {
  name: 'idle_systems',
  contenders: { 'knockon-none': () => open(0), 'knockon-1k': (scale) => open(scaled(1000, scale)) },
  rows: [{ of: 'knockon-1k', beside: 'knockon-none' }],
};
