import type { Entity, Reader } from 'knockon';
import type { CommandOutcome, Replica } from 'knockon/client';
import { type Prompt, answer } from 'knockon/flow';
import { usePrompts } from 'knockon/react';
import { useEffect, useState } from 'react';
import { CARDS } from '../cards';
import { Card, Concede, EndTurn, Hero, InHand, InPlay, type Move, Owner, TakeCard, Turn } from '../state';
import { focusFirst } from './focus';

const NOTICE_SHOWN_FOR = 4000;

/** What the player's next click can do with a card or hero. */
export type Glow = 'ready' | 'selected' | 'target' | undefined;

export interface Controls {
  /** Why the last move failed, for a few seconds. */
  readonly notice: string | undefined;
  /** The card that the player is reading, and may go on to use. */
  readonly selected: Entity | undefined;
  /** What to do next with that card, or why it cannot be used. */
  readonly advice: string | undefined;
  /** Plays the selected card, if it needs no target. */
  readonly play: (() => void) | undefined;
  readonly endTurn: (() => void) | undefined;
  glow(entity: Entity): Glow;
  click(entity: Entity): void;
  cancel(): void;
  concede(): void;
}

/** Only the prompts decide what can be done. This puts into words why one of the viewer's cards is not among them. */
function whyNot(world: Reader, viewer: string | null, card: Entity): string | undefined {
  if (world.get(card, Owner) !== viewer) return undefined;
  if (world.resource(Turn).player !== viewer) return 'It is not your turn.';
  if (world.has(card, InPlay)) return 'It can attack on your next turn.';
  const { cost, body } = CARDS[world.get(card, Card)!];
  const mana = world.get(world.get(card, InHand)!, Hero)?.mana ?? 0;
  if (cost > mana) return `It costs ${cost} mana, and you have ${mana}.`;
  return body ? 'Your side is full.' : 'There is nothing to aim it at.';
}

/** Turns clicks into answers. The first click on a card only selects it, so that it can be read. */
export function useControls(replica: Replica): Controls {
  const open = usePrompts(replica);
  const [picked, pick] = useState<Entity>();
  const [notice, setNotice] = useState<{ text: string }>();
  const moves = open.flatMap((prompt) =>
    prompt.choice === EndTurn ? [] : prompt.options.map((option) => ({ prompt, option: option as Move })),
  );
  const find = (card?: Entity, target?: Entity) =>
    moves.find(({ option }) => option.card === card && option.target === target);
  const isReady = (card?: Entity): boolean => moves.some(({ option }) => option.card === card);
  const selected = picked !== undefined && replica.has(picked, Card) ? picked : undefined;
  const [unaimed, ending] = [find(selected), open.find(EndTurn.is)];
  const aiming = isReady(selected) && !unaimed;

  function cancel(): void {
    focusFirst('[data-glow=selected]');
    pick(undefined);
  }

  useEffect(() => {
    if (selected === undefined) return;
    focusFirst('.play', '.far [data-glow=target]', '[data-glow=target]');
    const onKey = ({ key }: KeyboardEvent) => key === 'Escape' && cancel();
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, [selected]);
  useEffect(() => {
    const timer = setTimeout(() => setNotice(undefined), NOTICE_SHOWN_FOR);
    return () => clearTimeout(timer);
  }, [notice]);

  function report(sending: Promise<CommandOutcome>): void {
    pick(undefined);
    const failed = 'That move did not go through. Please try again.';
    sending.then(
      (outcome) => {
        if (outcome.ok) return setNotice(undefined);
        const isLate = ['knockon:closed-prompt', 'knockon:ended'].includes(outcome.reason);
        setNotice({ text: isLate ? 'Too late: the game has moved on.' : failed });
      },
      () => setNotice({ text: failed }),
    );
  }

  const send = (prompt: Prompt, option: unknown) => report(answer(replica, prompt, option));

  function click(entity: Entity): void {
    // The cards that a Scout offers are shown in full, so one click takes them.
    const offer = find(entity)?.prompt.choice === TakeCard ? find(entity) : undefined;
    const move = offer ?? find(selected, entity);
    if (move) send(move.prompt, move.option);
    else pick(entity === selected ? undefined : entity);
  }

  function advice(): string | undefined {
    if (selected === undefined || unaimed) return undefined;
    return aiming ? 'Pick a target.' : whyNot(replica, replica.viewer, selected);
  }

  return {
    notice: notice?.text,
    selected,
    advice: advice(),
    play: unaimed && (() => send(unaimed.prompt, unaimed.option)),
    endTurn: ending && (() => send(ending, true)),
    glow(entity) {
      if (entity === selected) return 'selected';
      if (aiming) return find(selected, entity) && 'target';
      return isReady(entity) ? 'ready' : undefined;
    },
    click,
    cancel,
    concede: () => report(replica.send(Concede)),
  };
}
