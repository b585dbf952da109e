import { getOrCreate } from '../../common/get-or-create';
import type { AnyEvent, Definition } from '../../index';
import type { Game } from '../game/game';
import type { ShareSpec } from '../game/share';

/** What all matches of a game need to know of its shares. */
interface ShareIndex {
  readonly byDefinition: ReadonlyMap<Definition, ShareSpec>;
  /** The names under which no value is redacted or put in aliases. */
  readonly verbatimNames: ReadonlySet<string>;
  /** The events that the timeline of a commit must have, and those whose start it must have too. */
  readonly events: ReadonlySet<AnyEvent>;
  readonly animated: readonly AnyEvent[];
}

const indexes = new WeakMap<Game<never>, ShareIndex>();

export function shareIndexOf(game: Game<never>): ShareIndex {
  return getOrCreate(indexes, game, () => {
    const shares = game.shares as readonly ShareSpec[];
    const verbatimNames = new Set(shares.map(({ definition }) => definition.name));
    for (const { definition, redact, entities } of shares)
      if (redact || entities) verbatimNames.delete(definition.name);
    const shared = shares.map(({ definition }) => definition).filter(({ kind }) => kind === 'event');
    const events = new Set([...(shared as AnyEvent[]), ...(game.forgetOn ?? [])]);
    const animated = shares.filter(({ animate }) => animate).map(({ definition }) => definition as AnyEvent);
    return {
      events,
      animated,
      byDefinition: new Map(shares.map((share) => [share.definition, share])),
      verbatimNames,
    };
  });
}
