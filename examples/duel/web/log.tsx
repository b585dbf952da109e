import type { Display } from 'knockon/client';
import { useEvent, useStatus } from 'knockon/react';
import { type ReactNode, useMemo, useState, useSyncExternalStore } from 'react';
import { Logged } from '../state';
import { type LogRow, lineText, logRows } from './log-text';
import { useNames } from './players';

/** The log so far. It follows the animations. The host keeps it, so it is the same after a reload. */
export function useLog(display: Display): readonly LogRow[] {
  const history = useSyncExternalStore(display.onCommit, display.history);
  const nameOf = useNames();
  return useMemo(() => logRows(display, nameOf), [display, history, nameOf]);
}

/** The line for what the table is showing. A predicted move sends events, but is not in the log until the server confirms it. */
export function useCaption(display: Display, rows: readonly LogRow[]): string | undefined {
  const [sent, setSent] = useState<{ text: string; after: readonly LogRow[] }>();
  const nameOf = useNames();
  useEvent(display, Logged, (line) => setSent({ text: lineText(display, line, nameOf), after: rows }));
  const { animating, pending } = useStatus(display);
  return (animating || pending > 0) && sent?.after === rows ? sent.text : rows.at(-1)?.text;
}

/** Newest first. A row keeps its key, so a screen reader announces only the new ones. */
export function Log({ rows }: { rows: readonly LogRow[] }): ReactNode {
  return (
    <div className="log" role="log" aria-label="Log" tabIndex={0}>
      {rows
        .map(({ kind, text, isUndone }, at) => (
          <p key={at} className={kind}>
            {isUndone ? <s>{text}</s> : text}
          </p>
        ))
        .reverse()}
    </div>
  );
}
