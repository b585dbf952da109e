import { checkArgument, checkSynchronous } from '../../common/checks';
import type { Choice } from '../../flow/choice';
import {
  type AnyEvent,
  type Context,
  type Entity,
  type EntityEvent,
  type GlobalEvent,
  type Immutable,
  type Payload,
  isDefinition,
} from '../../index';
import type { Stamped } from '../replica';

/** How to guess the result of one kind of move. Make it with `prediction`, and list it in a display's `predict`. */
export interface Prediction {
  /** The choice or the command. */
  readonly move: Choice | AnyEvent;
}

export interface PredictionSpec extends Prediction {
  readonly guess: (ctx: Context, ...args: unknown[]) => void;
}

function sending(command: AnyEvent): PredictionSpec['guess'] {
  return (ctx, payload, entity) => {
    if (command.targeted) ctx.sendTo(entity as Entity, command as EntityEvent<unknown>, payload);
    else ctx.send(command as GlobalEvent<unknown>, payload);
  };
}

/**
 * Guesses the result of an answer on the player's own view. `guess` does what the flow would do with the picks.
 *
 * @example
 * prediction(Play, (ctx, card) => ctx.sendTo(card, Played));
 */
export function prediction<Option, About>(
  choice: Choice<Option, About>,
  guess: (ctx: Context, ...picks: Immutable<Option>[]) => void,
): Prediction;
/** Guesses the result of a command on the player's own view. By default, the guess sends it to the display's `systems`. */
export function prediction<E extends Stamped<boolean>>(
  command: E,
  guess?: (
    ctx: Context,
    payload: Payload<E>,
    entity: E['targeted'] extends true ? Entity : undefined,
  ) => void,
): Prediction;
export function prediction(move: Choice | AnyEvent, guess?: unknown): Prediction {
  const isCommand = isDefinition(move) && move.kind === 'event' && move.sendable;
  checkArgument(
    isCommand || move?.kind === 'choice',
    'prediction takes a choice or the event of a command first.',
  );
  if (guess === undefined && isCommand) guess = sending(move);
  checkSynchronous(guess, `The guess of prediction(${move.name})`);
  return { move, guess } as PredictionSpec;
}
