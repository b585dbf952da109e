import type { DrivenMatch } from './model/driven-match';
import type { Playtest } from './model/playtest';
import type { Session } from './session';

/** What each part of the page gets once the rules have loaded. */
export interface PlaytestProps {
  readonly session: Session;
  readonly playtest: Playtest;
}

/** The same, for the parts that need a match. */
export interface MatchProps extends PlaytestProps {
  readonly match: DrivenMatch;
}
