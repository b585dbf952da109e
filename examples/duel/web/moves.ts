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

/** Makes a move in the player's turn. If it fails, the result says why. */
export async function makeMove(display: Display, move: Move | 'end'): Promise<string | undefined> {
  const { number } = display.resource(Turn);
  const isOver = () => display.resource(Turn).number !== number || display.hasResource(Winner);
  // There are no prompts until the last move has been answered and shown. A quick second move waits for them.
  while (!isOver() && prompts(display).length === 0) {
    const changed = nextCommit(display);
    display.skip();
    await changed;
  }
  if (isOver()) return move === 'end' ? undefined : TOO_LATE;

  const open = prompts(display);
  const prompt = move === 'end' ? open.find(EndTurn.is) : promptFor(open, move);
  if (prompt) return problemOf(answer(display, prompt as Prompt, move === 'end' || move));
  if (open.some(TakeCard.is)) return 'Take a card first.';
  return refusalOf(open, move as Move) ?? 'That move is no longer possible.';
}
