import { type Display, type Replica, createDisplay, prediction } from 'knockon/client';
import { attackWith, playCard } from '../flows';
import { logging } from '../log';
import { publicRules } from '../rules';
import { AttackWith, BeginTurn, EndTurn, PlayCard, Take, TakeCard, enemyOf } from '../state';
import { animate } from './animations';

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
