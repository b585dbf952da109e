// What the lobby needs of a host, and users do not.
import type { Reader } from '../../index';
import type { MatchSummary } from '../match-stores/store';
import type { Match } from '../match/match';
import type { HostContext } from './context';
import { runnersOf } from './runners';

export interface Hooks {
  /** Called after each write that a match in memory makes, during the match's task. They must not throw. */
  readonly onStored: Set<(match: Match) => void>;
  /** Replaces what the store lists of a match. A change of `players` is stored only with one of `details`. */
  summarize?: (world: Reader) => Pick<MatchSummary, 'players' | 'details'>;
}

/** It is `undefined` for anything that `createHost` did not make. */
export function contextOfHost(host: object): HostContext | undefined {
  return runnersOf.get(host)?.context;
}
