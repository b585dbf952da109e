import type { Entity } from 'knockon';
import type { CommandOutcome, Replica } from 'knockon/client';
import { type Prompt, answer } from 'knockon/flow';
import { usePrompts } from 'knockon/react';
import { useEffect, useState } from 'react';
import { Concede, EndTurn, type Move } from '../state';

const REFUSAL_SHOWN_FOR = 4000;

/** How a card or hero stands to the player's next click. */
export type Glow = 'ready' | 'selected' | 'target' | undefined;

export interface Controls {
  /** Why the last move was refused, for a few seconds. */
  readonly refusal: string | undefined;
  readonly aiming: boolean;
  glow(entity: Entity): Glow;
  click(entity: Entity): void;
  endTurn(): void;
  concede(): void;
}

/** Turns clicks into answers. It knows no rules: what glows is what the prompts offer. */
export function useControls(replica: Replica): Controls {
  const open = usePrompts(replica);
  const [picked, pick] = useState<Entity>();
  const [refusal, setRefusal] = useState<{ reason: string }>();
  const moves = open.flatMap((prompt) =>
    prompt.choice === EndTurn ? [] : prompt.options.map((option) => ({ prompt, option: option as Move })),
  );
  const find = (card?: Entity, target?: Entity) =>
    moves.find(({ option }) => option.card === card && option.target === target);
  const isReady = (card?: Entity): boolean => moves.some(({ option }) => option.card === card);
  const selected = isReady(picked) ? picked : undefined;

  useEffect(() => pick(undefined), [open]);
  useEffect(() => {
    const timer = setTimeout(() => setRefusal(undefined), REFUSAL_SHOWN_FOR);
    return () => clearTimeout(timer);
  }, [refusal]);

  function report(sending: Promise<CommandOutcome>): void {
    pick(undefined);
    sending.then(
      (outcome) => setRefusal(outcome.ok ? undefined : outcome),
      (error: Error) => setRefusal({ reason: error.message }),
    );
  }

  function send(prompt: Prompt | undefined, option: unknown): void {
    if (prompt) report(answer(replica, prompt, option));
    else setRefusal({ reason: open.length > 0 ? 'You cannot do that now' : 'It is not your turn' });
  }

  function click(entity: Entity): void {
    if (replica.viewer === null || entity === selected) return pick(undefined);
    const move = find(selected, entity) ?? find(entity);
    if (!move && isReady(entity)) pick(entity);
    else send(move?.prompt, move?.option);
  }

  return {
    refusal: refusal?.reason,
    aiming: selected !== undefined,
    glow(entity) {
      if (selected === undefined) return isReady(entity) ? 'ready' : undefined;
      if (entity === selected) return 'selected';
      return find(selected, entity) && 'target';
    },
    click,
    endTurn: () => send(open.find(EndTurn.is), true),
    concede: () => report(replica.send(Concede)),
  };
}
