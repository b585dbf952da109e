import type { Bot } from '../../bots/bot';
import type { AnyEvent, Entity, TracedCall, World } from '../../index';
import type { MatchStore } from '../match-stores/store';
import type { Clock } from '../time/clock';
import type { Failures } from './failures';
import type { Hooks } from './internals';
import type { Limits } from './limits';
import type { CommitTimes } from './stats';
import type { MatchInfo } from '../match/summary';
import type { WorldFactory } from '../match/world-factory';

/** A tool that plays moves on a host, and keeps them. It sends `Connected` and `Disconnected` itself. */
export interface Driver {
  /** What a new match begins from, in place of `setup`. */
  readonly start?: World;
  /** Called after a move's frame, and before its event is sent. */
  beforeSend(event: AnyEvent, payload: unknown, entity: Entity | undefined): void;
}

/** What all the matches of one host have in common. */
export interface HostContext {
  /** Tells this host's leases from those of others. */
  readonly name: string;
  readonly worlds: WorldFactory;
  readonly store: MatchStore;
  readonly clock: Clock;
  readonly limits: Limits;
  /** Whether the game receives `Connected` or `Disconnected`. */
  readonly tracksPresence: boolean;
  readonly bots: ReadonlyMap<string, Bot>;
  /** Whether it keeps each match's past. */
  readonly record: boolean;
  readonly botDelay: number;
  readonly onTrace: ((trace: TracedCall, match: string) => void) | undefined;
  readonly beforeSend: Driver['beforeSend'] | undefined;
  readonly onEnd: ((match: MatchInfo) => unknown) | undefined;
  /** One item for each call of `onEnd` that is under way. */
  readonly endCalls: Set<object>;
  readonly hooks: Hooks;
  readonly failures: Failures;
  readonly isClosed: () => boolean;
  readonly commitTimes: CommitTimes;
  readonly report: (error: unknown, match: string) => void;
}
