import type { Entity } from 'knockon';
import type { Display } from 'knockon/client';
import { usePrompts, useSelector, useStatus } from 'knockon/react';
import { useEffect, useMemo, useState } from 'react';
import { CARDS } from '../cards';
import { Card, Concede, Health, InPlay, type Move, OnOffer, Owner, Turn, Winner } from '../state';
import { focusFirst } from './focus';
import { canUse, createMoveQueue, problemOf, promptFor, refusalOf } from './moves';

const NOTICE_SHOWN_FOR = 4000;

/** What the player's next tap can do with a card or hero. A card is `sent` until the server has answered. */
export type Glow = 'ready' | 'selected' | 'target' | 'sent' | undefined;

export interface Controls {
  /** Why the last move failed, for a few seconds. */
  readonly notice: string | undefined;
  /** The card that the player is reading, and may go on to use. */
  readonly selected: Entity | undefined;
  /** That card can be used, and needs a target. */
  readonly isAiming: boolean;
  /** Its target, if that is on the player's own side and must be confirmed. */
  readonly ownTarget: Entity | undefined;
  /** Why the card or target that the player picks, or points at, is not allowed. */
  readonly refusal: string | undefined;
  /** Plays the selected card, if it needs no target, or if its target must be confirmed. */
  readonly play: (() => void) | undefined;
  readonly endTurn: (() => void) | undefined;
  readonly undo: (() => void) | undefined;
  glow(entity: Entity): Glow;
  whyNot(entity: Entity): string | undefined;
  tap(entity: Entity): void;
  /** The mouse or the keyboard's focus has come to a card or hero, or has left it. */
  point(entity: Entity | undefined): void;
  cancel(): void;
  concede(): void;
}

/** Turns taps into moves. The first tap on a card only selects it, so that it can be read. A replay allows only that. */
export function useControls(display: Display, isLive: boolean): Controls {
  const queue = useMemo(() => createMoveQueue(display), [display]);
  const prompts = usePrompts(display);
  const { canUndo, pending } = useStatus(display);
  const mover = useSelector(display, (read) => !read.hasResource(Winner) && read.resource(Turn).player);
  const [picked, pick] = useState<Move>();
  const [pointed, point] = useState<Entity>();
  const [sent, setSent] = useState<Entity | 'end'>();
  const [notice, setNotice] = useState<{ text: string }>();

  const open = isLive ? prompts : [];
  const isMyTurn = isLive && mover === display.viewer && sent !== 'end';
  const isMine = (entity: Entity) => display.get(entity, Owner) === display.viewer;
  const selected = useSelector(display, (read) =>
    picked && read.has(picked.card, Card) ? picked.card : undefined,
  );
  const isAttacker = selected !== undefined && display.has(selected, InPlay);
  // Between two moves there are no prompts. The player may go ahead, and the queue checks the move when they are back.
  const isUsable =
    selected !== undefined && isMyTurn && isMine(selected) && (open.length === 0 || canUse(open, selected));
  const isAiming = isUsable && (isAttacker || CARDS[display.get(selected, Card)!].aim !== undefined);
  /** With an attacker selected, a tap on another minion of its side selects that one instead. */
  const isTarget = (entity: Entity | undefined): entity is Entity =>
    isAiming &&
    entity !== undefined &&
    display.has(entity, Health) &&
    !(isAttacker && isMine(entity) && display.has(entity, InPlay));
  const tapped = isTarget(picked?.target) ? picked.target : undefined;

  function whyNot(entity: Entity): string | undefined {
    if (isTarget(entity)) return refusalOf(open, { card: selected!, target: entity });
    if (!isLive || !isMine(entity) || !display.has(entity, Card) || canUse(open, entity)) return undefined;
    return isMyTurn ? refusalOf(open, { card: entity }) : 'It is not your turn.';
  }

  function refusal(): string | undefined {
    if (isAiming) return (isTarget(pointed) && whyNot(pointed)) || (tapped && whyNot(tapped));
    if (selected !== undefined) return whyNot(selected);
    const reason = pointed && whyNot(pointed);
    return reason && `${display.get(pointed, Card)}: ${reason}`;
  }

  async function report(problem: Promise<string | undefined>): Promise<void> {
    pick(undefined);
    setNotice(undefined);
    const text = await problem;
    if (text) setNotice({ text });
  }

  async function send(move: Move | 'end'): Promise<void> {
    const used = move === 'end' ? move : move.card;
    setSent(used);
    await report(queue.move(move));
    setSent((latest) => (latest === used ? undefined : latest));
  }

  function tap(entity: Entity): void {
    // The cards that a Scout offers are shown in full, so one tap takes them.
    if (isMyTurn && display.has(entity, OnOffer)) return void send({ card: entity });
    if (!isTarget(entity)) return pick(entity === selected ? undefined : { card: entity });
    const move = { card: selected!, target: entity };
    // A spell at the player's own side is legal, but usually a slip. It waits for the Play button.
    if (isMine(entity) || whyNot(entity)) pick(move);
    else void send(move);
  }

  function cancel(): void {
    focusFirst('[data-glow=selected]');
    pick(undefined);
  }

  const mustConfirm = tapped !== undefined && isMine(tapped) && !isAttacker && !whyNot(tapped);
  const hasPrompts = open.length > 0;
  useEffect(() => {
    if (selected !== undefined) focusFirst('.play', '.far [data-glow=target]', '[data-glow=target]');
  }, [selected, hasPrompts, mustConfirm]);
  useEffect(() => {
    const onKey = ({ key }: KeyboardEvent) =>
      key === 'Escape' && (selected === undefined ? display.skip() : cancel());
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, [display, selected]);
  useEffect(() => {
    const timer = setTimeout(() => setNotice(undefined), NOTICE_SHOWN_FOR);
    return () => clearTimeout(timer);
  }, [notice]);

  return {
    notice: notice?.text,
    selected,
    isAiming,
    ownTarget: mustConfirm ? tapped : undefined,
    refusal: refusal(),
    play: mustConfirm || (isUsable && !isAiming) ? () => void send(picked!) : undefined,
    endTurn: isMyTurn ? () => void send('end') : undefined,
    // Waiting for the server keeps a double tap from taking back two moves.
    undo: isMyTurn && canUndo && pending === 0 ? () => void report(queue.undo()) : undefined,
    glow(entity) {
      if (entity === selected) return 'selected';
      if (entity === sent) return 'sent';
      if (!isAiming) return canUse(open, entity) ? 'ready' : undefined;
      const isOffered = promptFor(open, { card: selected, target: entity });
      return isOffered && (!isMine(entity) || entity === tapped) ? 'target' : undefined;
    },
    whyNot,
    tap,
    point,
    cancel,
    concede: () => void report(problemOf(display.send(Concede))),
  };
}
