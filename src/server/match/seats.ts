import type { Receipt, Snapshot } from '../host/records';

/**
 * What is kept of a player who was unseated. If they are seated again, a replica that was away all that time
 * must not meet an old alias or prompt id with a new meaning, or have a command applied twice.
 */
export type FormerSeat = readonly [
  player: string,
  lastAlias: number,
  lastPrompt: number,
  receipts: readonly Receipt[],
];

/** How many former seats are kept, most recent last. */
export const FORMER_SEATS = 100;

export function formerSeatOf({ aliases, prompts = [], receipts }: Snapshot, player: string): FormerSeat {
  const isTheirs = ([viewer]: readonly unknown[]): boolean => viewer === player;
  return [player, aliases.find(isTheirs)![1], prompts.find(isTheirs)?.[1] ?? 0, receipts.filter(isTheirs)];
}

export function withoutSeat(snapshot: Snapshot, player: string): Snapshot {
  const isOthers = ([viewer]: readonly unknown[]): boolean => viewer !== player;
  return {
    ...snapshot,
    players: snapshot.players.filter((one) => one !== player),
    aliases: snapshot.aliases.filter(isOthers),
    prompts: snapshot.prompts?.filter(isOthers),
    receipts: snapshot.receipts.filter(isOthers),
  };
}

export function withSeat(
  snapshot: Snapshot,
  [player, lastAlias, lastPrompt, receipts]: FormerSeat,
): Snapshot {
  return {
    ...snapshot,
    players: [...snapshot.players, player],
    aliases: [...snapshot.aliases, [player, lastAlias, []]],
    prompts: lastPrompt > 0 ? [...(snapshot.prompts ?? []), [player, lastPrompt, [], []]] : snapshot.prompts,
    receipts: [...snapshot.receipts, ...receipts],
  };
}
