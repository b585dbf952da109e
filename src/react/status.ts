import { useMemo, useSyncExternalStore } from 'react';
import { KnockonError, equalValues } from '../index';
import { valueStore } from './value-store';

/** What `useStatus` gives. */
export interface SourceStatus {
  readonly status: 'connected' | 'reconnecting' | 'closed';
  /** How many commands have no outcome yet. */
  readonly pending: number;
  /** Whether to offer `undo`. */
  readonly canUndo: boolean;
  /** Whether a display is animating. On a replica it is always `false`. */
  readonly animating: boolean;
}

/**
 * The connection and the activity of a replica or a display. The object keeps its identity until one of its fields changes.
 *
 * @example
 * const { canUndo, pending } = useStatus(display);
 */
export function useStatus(
  source: Omit<SourceStatus, 'animating'> & {
    readonly animating?: boolean;
    onActivity(listener: () => void): () => void;
  },
): SourceStatus {
  if (typeof source?.onActivity !== 'function')
    throw new KnockonError(
      'bad-argument',
      'useStatus takes a replica or a display. A world has no connection, so it has no status.',
    );
  const { subscribe, snapshot } = useMemo(() => {
    const read = (): SourceStatus => {
      const { status, pending, canUndo, animating = false } = source;
      return { status, pending, canUndo, animating };
    };
    return valueStore((onChange) => source.onActivity(onChange), read, equalValues);
  }, [source]);
  return useSyncExternalStore(subscribe, snapshot, snapshot);
}
