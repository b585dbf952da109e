import type { Definition } from '../common/definition';
import { KnockonError } from '../common/errors';
import type { Engine } from '../dispatch/engine';
import { commitRecord } from '../store/commit-record';
import { ValueReader, ValueWriter } from './compact-values';
import { type Resolve, malformed } from './encoding';
import { checkLength } from './flatten';
import { type Patch, checkPatch, makePatch } from './patch';
import type { SavedArray, SavedColumn } from './saved-state';
import { isRefusedByJsonb } from './stored-list';

// A patch as nested lists, with each name and each set of keys written once: see docs/formats.md.

const KINDS: readonly SavedColumn['kind'][] = ['tag', 'plain', 'relation', 'packed'];

type CompactColumn = [name: number, kind: number, ...arrays: unknown[]];
type CompactSlice = [names: number[], size: number, rows: number[], entities?: number[], ...CompactColumn[]];
/** With the name alone, the resource has its default again. */
type CompactResource = number | [name: number, ...held: unknown[]];

type Compact = [
  names: string[],
  shapes: string[][],
  elapsed: number,
  counters: number[],
  slices: CompactSlice[],
  resources: CompactResource[],
  /** The parts of a `Patch` that most transactions leave empty, and the seed. */
  rest?: unknown,
];

export interface CompactPatch {
  /** JSON text. */
  readonly text: string;
  /** The definitions that a save may have come to name, some of them by key. */
  readonly named: readonly (Definition | string)[];
}

/** The patch of the transaction that is being committed. */
export function writeCompactPatch(engine: Engine): CompactPatch {
  const writer = new ValueWriter();
  const patch = makePatch(engine, (value, previous) => writer.writeOver(value, previous));
  const { head, written, timers, pushes, systems } = patch;
  const names = new Map<string, number>();
  const numberOf = (name: string): number => names.get(name) ?? names.set(name, names.size).size - 1;
  const listOf = (array: SavedArray): number[] =>
    (Array.isArray(array) ? array : Array.from(array)) as number[];

  function writeColumn({ name, kind, keys, arrays }: SavedColumn): CompactColumn {
    const parts = kind === 'packed' ? [keys, writer.write(arrays)] : arrays.map(listOf);
    return [numberOf(name), KINDS.indexOf(kind), ...parts];
  }

  const slices = patch.slices.map(({ names, size, rows, content: { entities, columns } }): CompactSlice => {
    const table = names.map(numberOf);
    return rows.length > 0
      ? [table, size, rows, listOf(entities), ...columns.map(writeColumn)]
      : [table, size, rows];
  });
  const held = new Map(patch.resources.map(({ name, held }) => [name, held]));
  const resources = written.resources.map((name): CompactResource =>
    held.has(name) ? [numberOf(name), ...held.get(name)!] : numberOf(name),
  );
  const { firstValues, entries } = commitRecord(engine.store);
  const seed = entries.some(({ map }) => map === engine.features.rng.source) ? head.seed : undefined;
  const rest = [written.timers, timers, written.pushes, pushes, systems, seed];
  const hasRest = written.timers.length + written.pushes.length > 0 || systems || seed !== undefined;
  const tail = hasRest ? [writer.write(rest)] : [];

  const json = JSON.stringify([
    [...names.keys()],
    writer.shapes,
    head.elapsed,
    head.counters,
    slices,
    resources,
    ...tail,
  ]);
  checkLength('patch', json.length);
  const named: (Definition | string)[] = writer.definitions;
  for (const { spec } of firstValues.keys()) if (names.has(spec.name)) named.push(spec);
  for (const { name } of timers) named.push(`event ${name}`);
  for (const { name } of pushes) named.push(`component ${name}`);
  for (const { name } of systems ?? []) named.push(`system ${name}`);
  return { text: isRefusedByJsonb(json) ? JSON.stringify(json) : json, named };
}

function decode(compact: Compact, resolve: Resolve, lastSeed: unknown): unknown {
  const [names, shapes, elapsed, counters, slices, resources, rest] = compact;
  const reader = new ValueReader(
    shapes.map((keys) => keys.map(String)),
    resolve,
  );
  const readAll = (nodes: unknown): unknown[] => (nodes as unknown[]).map((node) => reader.readOver(node));

  function readColumn([name, number, ...parts]: CompactColumn): unknown {
    const kind = KINDS[number];
    if (kind === 'packed') return { name: names[name], kind, keys: parts[0], arrays: reader.read(parts[1]) };
    return { name: names[name], kind, keys: [], arrays: kind === 'plain' ? parts.map(readAll) : parts };
  }

  const [timerIds = [], timers = [], pushIds = [], pushes = [], systems, seed = lastSeed] = (reader.read(
    rest ?? null,
  ) ?? []) as unknown[];
  return {
    head: { seed, elapsed, counters },
    slices: slices.map(([table, size, rows, entities = [], ...columns]) => ({
      names: table.map((name) => names[name]),
      size,
      rows,
      content: { entities, columns: columns.map(readColumn) },
    })),
    written: {
      resources: resources.map((one) => names[Array.isArray(one) ? one[0] : one]),
      timers: timerIds,
      pushes: pushIds,
    },
    resources: resources
      .filter((one) => typeof one !== 'number')
      .map(([name, ...held]) => ({ name: names[name], held: readAll(held) })),
    timers,
    pushes,
    systems,
  };
}

/** Reads the parsed text of a compact patch. It has a seed only if that changed, so give the last one. */
export function readCompactPatch(parsed: unknown, resolve: Resolve, lastSeed: unknown): Patch {
  try {
    return checkPatch(
      decode((typeof parsed === 'string' ? JSON.parse(parsed) : parsed) as Compact, resolve, lastSeed),
    );
  } catch (error) {
    if (error instanceof KnockonError) throw error;
    return malformed('patch', 'a part has the wrong shape');
  }
}
