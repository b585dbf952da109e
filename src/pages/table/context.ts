import { createContext } from 'preact';
import type { Entity } from '../../index';
import type { Boards } from './boards';
import type { Scene } from './scene';
import type { Tap } from './taps';

/** What every part of one table draws from. */
export interface Drawing {
  readonly scene: Scene;
  readonly boards: Boards;
  /** The entities whose cards show an alias, because a control calls them by it. */
  readonly aliased: ReadonlySet<Entity>;
  readonly taps: ReadonlyMap<string, Tap>;
  readonly onTap: (tap: Tap) => void;
}

export const DrawingContext = createContext<Drawing>(undefined as never);

/** The class of something that may be tapped. */
export const tapClass = (tap: Tap | undefined): string =>
  !tap || tap.restarts ? '' : tap.isPicked ? 'kt-picked' : 'kt-offered';
