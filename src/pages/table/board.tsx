/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useContext, useRef, useState } from 'preact/hooks';
import { cellTarget, placeText } from './boards';
import { changedPlaces, widestText } from './cells';
import { DrawingContext, tapClass } from './context';
import type { Grid } from './grid';

const EMPTY = /^[.·_-]?$/;

/** The places of the board's last change. An update that leaves the board as it is keeps them. */
function useChanged(grid: Grid): ReadonlySet<number> {
  const { current: last } = useRef({ grid, changed: new Set<number>() });
  const changed = changedPlaces(last.grid, grid);
  // The old places mean nothing on a board that has turned or changed its size.
  if (changed.size > 0 || String(last.grid.texts) !== String(grid.texts)) last.changed = changed;
  last.grid = grid;
  return last.changed;
}

/** A grid of cells. It is one stop for the Tab key, and the arrow keys move within it. */
export function Board({ board, label }: { board: string; label: string }): JSX.Element {
  const { boards, taps, onTap } = useContext(DrawingContext);
  const grid = boards.get(board)!;
  const { width, texts, order } = grid;
  const [current, setCurrent] = useState(0);
  const changed = useChanged(grid);

  function onKeyDown(event: KeyboardEvent, place: number): void {
    const column = place % width;
    const to = {
      ArrowLeft: column > 0 ? place - 1 : place,
      ArrowRight: column < width - 1 ? place + 1 : place,
      ArrowUp: place - width,
      ArrowDown: place + width,
    }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    ((event.currentTarget as HTMLElement).parentElement!.children[to] as HTMLElement | undefined)?.focus();
  }

  return (
    <div
      class="kt-board"
      style={{ '--columns': width, '--rows': texts.length / width, '--ems': widestText(grid) }}
    >
      <div role="group" aria-label={label}>
        {texts.map((text, place) => {
          const tap = order && taps.get(cellTarget(board, order[place]));
          const isDark = width > 3 && (Math.floor(place / width) + (place % width)) % 2 === 1;
          return (
            <button
              type="button"
              class={`${isDark ? 'kt-dark' : ''} ${changed.has(place) ? 'kt-changed' : ''} ${tapClass(tap)}`}
              tabIndex={place === Math.min(current, texts.length - 1) ? 0 : -1}
              aria-label={`${placeText(grid, place)}: ${EMPTY.test(text) ? 'empty' : text}${changed.has(place) ? ', changed' : ''}`}
              aria-disabled={!tap}
              aria-pressed={tap?.isPicked || undefined}
              onClick={() => tap && onTap(tap)}
              onFocus={() => setCurrent(place)}
              onKeyDown={(event) => onKeyDown(event, place)}
            >
              {EMPTY.test(text) ? '' : text}
            </button>
          );
        })}
      </div>
    </div>
  );
}
