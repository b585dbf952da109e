import { KnockonError } from '../../index';
import type { Viewer } from '../../protocol/messages';
import type { StaleRecord } from '../visibility/stale-references';
import type { PromptRecord } from '../visibility/viewer-prompts';
import type { AliasChange } from '../visibility/viewer-state';

/** The newest format of a stored match. Every older one must keep opening. */
const FORMAT = 1;

/** Says that a player's session has had its commands up to this one judged, and this one accepted. */
export type Receipt = readonly [player: string, session: string, id: number];

type Aliases = readonly (readonly [viewer: Viewer, last: number, changes: readonly AliasChange[]])[];

/** The first record of a match: all of it. */
export interface Snapshot {
  readonly game: string;
  readonly players: readonly string[];
  /** When the match began, by the host's clock. */
  readonly started: number;
  readonly save: string;
  readonly aliases: Aliases;
  /** Left out when there are none. */
  readonly stale?: readonly StaleRecord[];
  /** Only for a game with flows. */
  readonly prompts?: readonly PromptRecord[];
  /** Oldest first. */
  readonly receipts: readonly Receipt[];
}

/** Each later record: what one command, or one round of timers, changed. */
export interface ChangeRecord {
  readonly patches: readonly string[];
  readonly aliases: Aliases;
  /** The holders whose stale references changed. Left out when there are none. */
  readonly stale?: readonly StaleRecord[];
  /** For the players whose prompts changed. Left out when there are none. */
  readonly prompts?: readonly PromptRecord[];
  readonly receipts: readonly Receipt[];
}

export function writeRecord(record: Snapshot | ChangeRecord): string {
  return JSON.stringify({ knockon: 'save' in record ? 'match' : 'match-change', format: FORMAT, ...record });
}

function readRecord(id: string, text: string, kind: string, lists: readonly string[]): unknown {
  const damaged = (cause?: unknown): KnockonError =>
    new KnockonError('bad-data', `A record of match "${id}" is damaged. Restore the store from a backup.`, {
      cause,
    });
  let record: Record<string, unknown> | null;
  try {
    record = JSON.parse(text) as typeof record;
  } catch (error) {
    throw damaged(error);
  }
  if (typeof record?.format !== 'number') throw damaged();
  if (record.format > FORMAT) {
    const message = `Match "${id}" is in format ${record.format}, and this release reads up to ${FORMAT}. Upgrade Knockon.`;
    throw new KnockonError('newer-version', message);
  }
  if (record.knockon !== kind || !lists.every((list) => Array.isArray(record[list]))) throw damaged();
  for (const list of [record.stale, record.prompts])
    if (list !== undefined && !Array.isArray(list)) throw damaged();
  return record;
}

export function readRecords(id: string, [first, ...rest]: readonly string[]): [Snapshot, ChangeRecord[]] {
  return [
    readRecord(id, first, 'match', ['players', 'aliases', 'receipts']) as Snapshot,
    rest.map(
      (text) => readRecord(id, text, 'match-change', ['patches', 'aliases', 'receipts']) as ChangeRecord,
    ),
  ];
}
