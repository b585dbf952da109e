import type { Entity } from 'knockon';
import type { CommandOutcome, Display } from 'knockon/client';
import { type Prompt, answer, prompts } from 'knockon/flow';
import { EndTurn, type Move, TakeCard, Turn, Winner } from '../state';

const TOO_LATE = 'Too late: the turn is over.';
const FAILED = 'That move did not go through. Please try again.';
const REASONS: Readonly<Record<string, string>> = {
  'knockon:closed-prompt': TOO_LATE,
  'knockon:ended': 'Too late: the duel is over.',
  'knockon:cannot-undo': 'That move can no longer be taken back.',
};

const isSame = (option: Move, { card, target }: Move) => option.card === card && option.target === target;
const aboutCards = (open: readonly Prompt[]) =>
  open.filter((prompt) => prompt.choice !== EndTurn) as Prompt<Move>[];

export const promptFor = (open: readonly Prompt[], move: Move) =>
  aboutCards(open).find(({ options }) => options.some((option) => isSame(option, move)));

export const canUse = (open: readonly Prompt[], card: Entity) =>
  aboutCards(open).some(({ options }) => options.some((option) => option.card === card));

/** The reason that the rules gave against a move. With no target, it is the first reason against the card. */
export function refusalOf(open: readonly Prompt[], { card, target }: Move): string | undefined {
  const refused = aboutCards(open).flatMap((prompt) => prompt.refused ?? []);
  return refused.find(({ option }) => isSame(option, { card, target: target ?? option.target }))?.reason;
}

/** What to tell the player about a command, if it fails. */
export const problemOf = (sending: Promise<CommandOutcome>) =>
  sending.then(
    (outcome) => (outcome.ok ? undefined : (REASONS[outcome.reason] ?? FAILED)),
    () => FAILED,
  );

function nextCommit(display: Display): Promise<void> {
  return new Promise((resolve) => {
    const stop = display.onCommit(() => {
      stop();
      resolve();
    });
  });
}

async function makeMove(display: Display, move: Move | 'end', turn: number): Promise<string | undefined> {
  const isOver = () => display.resource(Turn).number !== turn || display.hasResource(Winner);
  // A display has no prompts while it is behind. A player who has already moved on does not need the animation.
  while (!isOver() && prompts(display).length === 0) {
    const changed = nextCommit(display);
    display.skip();
    await changed;
  }
  if (isOver()) return move === 'end' || display.hasResource(Winner) ? undefined : TOO_LATE;

  const open = prompts(display);
  const prompt = move === 'end' ? open.find(EndTurn.is) : promptFor(open, move);
  if (prompt) return problemOf(answer(display, prompt as Prompt, move === 'end' || move));
  if (open.some(TakeCard.is)) return 'Take a card first.';
  return refusalOf(open, move as Move) ?? 'That move is no longer possible.';
}

/**
 * Sends a player's moves one at a time, since each needs the prompt that follows the last. So a quick second move is
 * neither lost nor refused. Each function gives what to tell the player, if it fails.
 */
export function createMoveQueue(display: Display) {
  let last: Promise<string | undefined> = Promise.resolve(undefined);
  return {
    move(move: Move | 'end') {
      const turn = display.resource(Turn).number;
      return (last = last.then(() => makeMove(display, move, turn)));
    },
    undo: () => (last = last.then(() => problemOf(display.undo()))),
  };
}
