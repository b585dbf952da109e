import { decodeValue } from '../../index';
import type { MatchLife } from './match-life';
import type { WorldFactory } from './world-factory';

/** A match as `host.list` and `onEnd` describe it. `R` is what the game's `result` returns. */
export interface MatchInfo<R = unknown> {
  readonly id: string;
  /** In the order that they were seated. */
  readonly players: readonly string[];
  /** For each seat that a bot has, the name of the bot. */
  readonly bots: Readonly<Record<string, string>>;
  /** When the match was created, in milliseconds by the host's clock. */
  readonly started: number;
  /** It is `undefined` until the match has ended. */
  readonly result: R | undefined;
}

/** What a summary's `details` holds, as JSON. The result is encoded. */
type Details = Omit<MatchInfo<string>, 'id'>;

export function detailsOf(players: readonly string[], started: number, { fields }: MatchLife): string {
  const bots = Object.fromEntries(fields.bots ?? []);
  return JSON.stringify({ players, bots, started, result: fields.result } satisfies Details);
}

export function infoOf({ definitions }: WorldFactory, id: string, details: string): MatchInfo {
  const { players, bots, started, result } = JSON.parse(details) as Details;
  return { id, players, bots, started, result: result && decodeValue(result, { definitions }) };
}
