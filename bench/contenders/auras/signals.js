// Each attack is a computed signal. There are no effects, so it is computed only when it is read. Nothing can be
// rolled back.
import { computed, signal } from '@preact/signals-core';

export function create(units) {
  const auras = units.map(() => signal(0));
  const attacks = units.map((unit) => {
    const base = signal(unit.base);
    const neighbours = signal(unit.neighbours.map((other) => auras[other]));
    return computed(() => {
      let attack = base.value;
      for (const aura of neighbours.value) attack += aura.value;
      return attack;
    });
  });
  return {
    setAura: (cell, strength) => (auras[cell].value = strength),
    attackOf: (cell) => attacks[cell].value,
  };
}
