import { KnockonError, applyPatches } from '../../index';
import { type NumberedPatch, applyCompactPatches } from '../../internal';
import type { PastMark } from '../past/entries';
import type { LifeRecord } from './match-life';
import type { Unsent } from './unsent';
import type { ViewsRecord } from '../visibility/views';

/**
 * The formats of each kind of record. Every one must keep opening, and a record is written in the lowest that will do.
 * A snapshot needs format 2 if it has `life`. A change needs format 3 if it has a patch or history.
 */
const FORMATS = { match: [1, 2], 'match-change': [1, 3] };
const COMPACT = 3;

/** Says that a player's session has had its commands up to this one processed, and this one accepted. */
export type Receipt = readonly [player: string, session: string, id: number];

/** What both kinds of record hold. A change has only what changed. */
interface MatchRecord extends ViewsRecord {
  /** Oldest first. */
  readonly receipts: readonly Receipt[];
  readonly life?: LifeRecord;
  readonly unsent?: Unsent;
  readonly past?: PastMark;
}

/** The first record of a match: all of it. */
export interface Snapshot extends MatchRecord {
  readonly game: string;
  readonly players: readonly string[];
  /** When the match began, by the host's clock. */
  readonly started: number;
  readonly save: string;
}

/** Each later record: what one command, or one round of timers, changed. */
export interface ChangeRecord extends MatchRecord {
  readonly patches: readonly NumberedPatch[];
  /** Marks a record that changes nothing, by which a host asks a busy one for a turn to write. */
  readonly waiting?: true;
}

/** A change as it is read. In format 1 its patches are text. In format 3 they are compact, and `number` is the first one's. */
export interface StoredChange extends Omit<ChangeRecord, 'patches'> {
  readonly patches: readonly unknown[];
  readonly number?: number;
  /** That of the record's text. */
  readonly length: number;
}

/** In format 3, an event that is in the record already is its number among the record's distinct events. */
type CompactHistory = readonly (readonly [viewer: string | null, events: readonly (string | number)[]])[];

const unlessEmpty = <T>(list: readonly T[] | undefined): readonly T[] | undefined =>
  list?.length ? list : undefined;

/** The one record for a write. */
export function mergeChanges(
  changes: readonly ChangeRecord[],
  life?: LifeRecord,
  unsent?: Unsent,
  past?: PastMark,
): ChangeRecord {
  // A command has one change, and `flatMap` is slow.
  const all = <T>(listOf: (change: ChangeRecord) => readonly T[] | undefined): readonly T[] =>
    changes.length === 1 ? (listOf(changes[0]) ?? []) : changes.flatMap((change) => listOf(change) ?? []);
  return {
    patches: all((change) => change.patches),
    aliases: all((change) => change.aliases),
    stale: all((change) => change.stale),
    prompts: all((change) => change.prompts),
    about: all((change) => change.about),
    receipts: all((change) => change.receipts),
    life,
    unsent,
    past,
  };
}

function compactHistory(history: CompactHistory): CompactHistory {
  const numbers = new Map<unknown, number>();
  const once = (event: string | number): string | number =>
    numbers.get(event) ?? (numbers.set(event, numbers.size), event);
  return history.map(([viewer, events]) => [viewer, events.map(once)]);
}

function expandHistory(history: CompactHistory): LifeRecord['history'] {
  const texts: string[] = [];
  const textOf = (event: string | number): string =>
    typeof event === 'number' ? texts[event] : texts[texts.push(event) - 1];
  return history.map(([viewer, events]) => [viewer, events.map(textOf)]);
}

export function writeRecord(record: Snapshot | ChangeRecord): string {
  const { aliases, receipts, life, unsent, past } = record;
  const [stale, prompts, about] = [
    unlessEmpty(record.stale),
    unlessEmpty(record.prompts),
    unlessEmpty(record.about),
  ];
  if ('save' in record)
    return JSON.stringify({ knockon: 'match', format: life ? 2 : 1, ...record, stale, prompts, about });
  const { patches } = record;
  if (patches.length === 0 && !life?.history)
    return JSON.stringify({ knockon: 'match-change', format: 1, ...record, stale, prompts, about });
  const fields = JSON.stringify({
    knockon: 'match-change',
    format: COMPACT,
    number: patches[0]?.number,
    aliases: unlessEmpty(aliases),
    stale,
    prompts,
    about,
    receipts: unlessEmpty(receipts),
    life: life?.history ? { ...life, history: compactHistory(life.history) } : life,
    unsent,
    past,
  });
  return `${fields.slice(0, -1)},"patches":[${patches.map(({ text }) => text).join()}]}`;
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
  if (!FORMATS[kind].includes(record.format)) {
    const message = `Match "${id}" is in format ${record.format}, which this release does not know. Upgrade Knockon.`;
    throw new KnockonError('newer-version', message);
  }
  if (record.format === COMPACT) record = { aliases: [], receipts: [], ...record };
  if (record.knockon !== kind || !lists.every((list) => Array.isArray(record[list]))) throw damaged();
  for (const list of [record.stale, record.prompts, record.about])
    if (list !== undefined && !Array.isArray(list)) throw damaged();
  for (const part of [record.life, record.unsent, record.past])
    if (part !== undefined && (typeof part !== 'object' || part === null)) throw damaged();
  const life = record.life as LifeRecord | undefined;
  if (life?.history) life.history = expandHistory(life.history);
  return record;
}

export function readRecords(id: string, [first, ...rest]: readonly string[]): [Snapshot, StoredChange[]] {
  const readChange = (text: string): StoredChange => ({
    ...(readRecord(id, text, 'match-change', ['patches', 'aliases', 'receipts']) as StoredChange),
    length: text.length,
  });
  return [
    readRecord(id, first, 'match', ['players', 'aliases', 'receipts']) as Snapshot,
    rest.map(readChange),
  ];
}

/** There is none if a host has changed the match without adding to its past. */
export function pastMarkOf(snapshot: Snapshot, changes: readonly StoredChange[]): PastMark | undefined {
  return (changes.filter(({ waiting }) => !waiting).at(-1) ?? snapshot).past;
}

/** The save that the records add up to. A host begins with a snapshot, so the patches after one are all in one format. */
export function saveOf({ save }: Snapshot, changes: readonly StoredChange[]): string {
  const written = changes.filter(({ patches }) => patches.length > 0);
  if (written.length === 0) return save;
  if (written[0].number === undefined)
    return applyPatches(
      save,
      written.flatMap(({ patches }) => patches as string[]),
    );
  return applyCompactPatches(
    save,
    written.flatMap(({ patches, number, length }) =>
      patches.map((changes, at) => ({ number: number! + at, changes, length: length / patches.length })),
    ),
  );
}
