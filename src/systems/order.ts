import { fail } from '../common/errors';
import type { SystemSpec } from '../define/system';

/** Sorts systems, given in the order added: by priority, and then each behind those that must precede it. */
export function orderSystems(added: readonly SystemSpec[]): SystemSpec[] {
  const ranked = [...added].sort((a, b) => (a.priority === b.priority ? 0 : b.priority - a.priority));
  const rankOf = new Map(ranked.map(({ name }, rank) => [name, rank]));
  const predecessors = ranked.map(({ after }) => after.flatMap((name) => rankOf.get(name) ?? []));
  ranked.forEach(({ before }, rank) => {
    for (const name of before) predecessors[rankOf.get(name) ?? -1]?.push(rank);
  });

  const placed = new Set<SystemSpec>();
  const waiting = new Set<string>();
  const place = (rank: number): void => {
    const system = ranked[rank];
    if (placed.has(system)) return;
    if (waiting.has(system.name)) {
      const cycle = [...waiting, system.name].slice([...waiting].indexOf(system.name));
      fail('order-cycle', `No order of systems has "${cycle.join('" after "')}". Drop one before or after.`);
    }
    waiting.add(system.name);
    predecessors[rank].sort((a, b) => a - b).forEach(place);
    waiting.delete(system.name);
    placed.add(system);
  };
  ranked.forEach((_, rank) => place(rank));
  return [...placed];
}
