/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useContext } from 'preact/hooks';
import { DrawingContext, tapClass } from './context';
import { Paged } from './paged';
import { Ref, entriesOf, itemsOf, textOf } from './text';
import { words } from './words';

const MAX_DEPTH = 4;
const MAX_COLUMNS = 12;
/** How many parts to show at first, at the top of a value and further in. */
const pageSize = (depth: number): number => (depth < 2 ? 40 : 12);

type Entries = readonly (readonly [unknown, unknown])[];

const isSimple = (value: unknown): boolean => !itemsOf(value) && !entriesOf(value);

const isEmptyList = (value: unknown): boolean => itemsOf(value)?.length === 0;

/** Whether a value has nothing to show. */
export const isEmpty = (value: unknown): boolean =>
  value == null || isEmptyList(value) || !!entriesOf(value)?.every(([, part]) => isEmptyList(part));

function Simple({ value }: { value: unknown }): JSX.Element {
  const { scene, taps, onTap } = useContext(DrawingContext);
  const tap = value instanceof Ref ? taps.get(value.target) : undefined;
  if (tap)
    return (
      <button
        type="button"
        class={`kt-ref ${tapClass(tap)}`}
        aria-pressed={tap.isPicked}
        onClick={() => onTap(tap)}
      >
        {textOf(value)}
      </button>
    );
  const isViewer = value !== null && value === scene.replica.viewer;
  return isViewer ? <span class="kt-you">{value as string} (you)</span> : <>{textOf(value)}</>;
}

function Key({ name }: { name: unknown }): JSX.Element {
  const { scene } = useContext(DrawingContext);
  return <Simple value={typeof name === 'string' && !scene.isPlayer(name) ? words(name) : name} />;
}

/** The keys that records of simple values all have, if they make a table. */
function columnsOf(rows: Entries): unknown[] | undefined {
  const columns = new Set<unknown>();
  for (const [, row] of rows) {
    const entries = entriesOf(row);
    if (!entries?.every(([, part]) => isSimple(part))) return undefined;
    for (const [key] of entries) columns.add(key);
  }
  return rows.length > 1 && columns.size > 0 && columns.size <= MAX_COLUMNS ? [...columns] : undefined;
}

function Rows({ rows, depth }: { rows: Entries; depth: number }): JSX.Element {
  const columns = columnsOf(rows);
  const cellsOf = (row: unknown): unknown[] =>
    columns?.map((key) => new Map(entriesOf(row)).get(key)) ?? [row];
  return (
    <div class="kt-scroll">
      <table>
        {columns && (
          <thead>
            <tr>
              <td />
              {columns.map((name) => (
                <th scope="col">
                  <Key name={name} />
                </th>
              ))}
            </tr>
          </thead>
        )}
        <tbody>
          {rows.map(([name, row]) => (
            <tr>
              <th scope="row">
                <Key name={name} />
              </th>
              {cellsOf(row).map((cell) => (
                <td>
                  <Value value={cell} depth={depth + 1} />
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** Names with their values. Simple ones stand side by side. */
export function Facts({ facts, depth = 0 }: { facts: Entries; depth?: number }): JSX.Element {
  return (
    <dl class="kt-facts">
      {facts.map(([name, value]) => (
        <div class={isSimple(value) ? undefined : 'kt-wide'}>
          <dt>
            <Key name={name} />
          </dt>
          <dd>
            <Value value={value} depth={depth + 1} />
          </dd>
        </div>
      ))}
    </dl>
  );
}

/** Any value, with its entities as `Ref`s. Lists are chips, and records by player are tables. */
export function Value({ value, depth = 0 }: { value: unknown; depth?: number }): JSX.Element {
  const { scene } = useContext(DrawingContext);
  if (isSimple(value) || depth >= MAX_DEPTH) return <Simple value={value} />;
  const items = itemsOf(value);
  if (items?.length)
    return (
      <Paged items={items} size={pageSize(depth)}>
        {(some) => (
          <ul class="kt-chips">
            {some.map((item) => (
              <li class={itemsOf(item) && 'kt-wide'}>
                <Value value={item} depth={depth + 1} />
              </li>
            ))}
          </ul>
        )}
      </Paged>
    );
  const entries = entriesOf(value) ?? [];
  const isByPlayer = entries.every(([key]) => scene.isPlayer(key));
  // An empty list is often one that `redact` has hidden, so "none" would mislead.
  const shown = isByPlayer ? entries : entries.filter(([, part]) => !isEmptyList(part));
  if (shown.length === 0) return <span class="kt-muted">none</span>;
  return (
    <Paged items={shown} size={pageSize(depth)}>
      {(some) =>
        isByPlayer || columnsOf(some) ? (
          <Rows rows={some} depth={depth} />
        ) : (
          <Facts facts={some} depth={depth} />
        )
      }
    </Paged>
  );
}
