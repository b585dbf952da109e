import { KnockonError } from '../../index';
import type { Viewer } from '../../protocol/messages';
import type { AboutRecord } from '../visibility/forgotten-about';
import type { StaleRecord } from '../visibility/stale-references';
import type { PromptRecord } from '../visibility/viewer-prompts';
import type { AliasChange } from '../visibility/viewer-state';
import type { LifeRecord } from '../match/match-life';
import type { Unsent } from '../match/unsent';

/**
 * The newest format of each kind of record. Every older one must keep opening. A snapshot is in format 2 only if it
 * has `life`, which release 0.1.0 would lose. A change has `life` only after such a snapshot, which that release refuses.
 */
const FORMATS = { match: 2, 'match-change': 1 };

/** Says that a player's session has had its commands up to this one processed, and this one accepted. */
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
  /** Left out when there are none. */
  readonly about?: readonly AboutRecord[];
  /** Oldest first. */
  readonly receipts: readonly Receipt[];
  readonly life?: LifeRecord;
  readonly unsent?: Unsent;
}

/** Each later record: what one command, or one round of timers, changed. */
export interface ChangeRecord {
  readonly patches: readonly string[];
  readonly aliases: Aliases;
  /** The holders whose stale references changed. Left out when there are none. */
  readonly stale?: readonly StaleRecord[];
  /** For the players whose prompts changed. Left out when there are none. */
  readonly prompts?: readonly PromptRecord[];
  /** For the prompts whose `about` lost an entity. Left out when there are none. */
  readonly about?: readonly AboutRecord[];
  readonly receipts: readonly Receipt[];
  readonly life?: LifeRecord;
  readonly unsent?: Unsent;
  /** Marks a record that changes nothing, by which a host asks a busy one for a turn to write. */
  readonly waiting?: true;
}

export const unlessEmpty = <T>(list: readonly T[]): readonly T[] | undefined =>
  list.length > 0 ? list : undefined;

export function mergeChanges(changes: readonly ChangeRecord[]): ChangeRecord {
  // A command has one change, and `flatMap` is slow.
  if (changes.length === 1) {
    const [{ patches, aliases, stale = [], prompts = [], about = [], receipts }] = changes;
    return {
      patches,
      aliases,
      stale: unlessEmpty(stale),
      prompts: unlessEmpty(prompts),
      about: unlessEmpty(about),
      receipts,
    };
  }
  return {
    patches: changes.flatMap(({ patches }) => patches),
    aliases: changes.flatMap(({ aliases }) => aliases),
    stale: unlessEmpty(changes.flatMap(({ stale = [] }) => stale)),
    prompts: unlessEmpty(changes.flatMap(({ prompts = [] }) => prompts)),
    about: unlessEmpty(changes.flatMap(({ about = [] }) => about)),
    receipts: changes.flatMap(({ receipts }) => receipts),
  };
}

export function writeRecord(record: Snapshot | ChangeRecord): string {
  const [knockon, format] = 'save' in record ? ['match', record.life ? 2 : 1] : ['match-change', 1];
  return JSON.stringify({ knockon, format, ...record });
}

function readRecord(id: string, text: string, kind: keyof typeof FORMATS, lists: readonly string[]): unknown {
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
  if (record.format > FORMATS[kind]) {
    const message = `Match "${id}" is in format ${record.format}, and this release reads up to ${FORMATS[kind]}. Upgrade Knockon.`;
    throw new KnockonError('newer-version', message);
  }
  if (record.knockon !== kind || !lists.every((list) => Array.isArray(record[list]))) throw damaged();
  for (const list of [record.stale, record.prompts, record.about])
    if (list !== undefined && !Array.isArray(list)) throw damaged();
  for (const part of [record.life, record.unsent])
    if (part !== undefined && (typeof part !== 'object' || part === null)) throw damaged();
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
