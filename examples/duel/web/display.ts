import {
  type Connection,
  type Display,
  type Replica,
  connect,
  createDisplay,
  prediction,
} from 'knockon/client';
import { useEffect, useMemo, useState } from 'react';
import { attackWith, playCard } from '../flows';
import { duel } from '../game';
import { logging } from '../log';
import { publicRules } from '../rules';
import { AttackWith, BeginTurn, EndTurn, PlayCard, Take, TakeCard, enemyOf } from '../state';
import { animate } from './animations';
import { useOpened } from './requests';

/** What the table shows: behind the server while it animates, and ahead of it for the player's own moves. */
export function displayOf(replica: Replica): Display {
  const display: Display = createDisplay(replica, {
    animate: (...args) => animate(display, ...args),
    systems: [...logging, ...publicRules],
    predict: [
      prediction(PlayCard, playCard),
      prediction(AttackWith, attackWith),
      prediction(TakeCard, (ctx, { card }) => ctx.sendTo(card, Take)),
      prediction(EndTurn, (ctx) => ctx.sendTo(enemyOf(ctx, replica.viewer!), BeginTurn)),
    ],
  });
  return display;
}

/** Follows one duel, for as long as the component is mounted. */
export function useDisplay(connection: Connection): { display?: Display; error?: Error } {
  const { value: replica, error } = useOpened(() => connect(connection, { definitions: duel.shared }));
  const [closedBy, setClosedBy] = useState<Error>();
  useEffect(() => replica?.onStatus((_, error) => setClosedBy(error)), [replica]);
  const display = useMemo(() => replica && displayOf(replica), [replica]);
  return { display, error: error ?? closedBy };
}
