import { type Entity, World, entityEvent, globalEvent } from 'knockon';
import {
  type CommandOutcome,
  type Display,
  type Replica,
  type Status,
  createDisplay,
  prediction,
  secondsLeft,
} from 'knockon/client';
import { type Prompt, answer, choice } from 'knockon/flow';
import { type Source, useStatus } from 'knockon/react';
import { expectTypeOf, it } from 'vitest';

declare const replica: Replica;
declare const prompt: Prompt<number>;
const Play = choice<Entity, { lot: string }>('Play', { entities: true });
const Bid = globalEvent<{ player: string; amount: number }>('Bid');
const Flip = entityEvent<{ player: string }>('Flip');
const Damage = entityEvent<{ amount: number }>('Damage');

it('types a guess by its choice or its command', () => {
  prediction(Play, (_, card, ...others) => {
    expectTypeOf(card).toEqualTypeOf<Entity>();
    expectTypeOf(others).toEqualTypeOf<Entity[]>();
  });
  prediction(Bid, (_, { player, amount }, entity) => {
    expectTypeOf(player).toEqualTypeOf<string>();
    expectTypeOf(amount).toEqualTypeOf<number>();
    expectTypeOf(entity).toEqualTypeOf<undefined>();
  });
  prediction(Flip, (_, __, entity) => void expectTypeOf(entity).toEqualTypeOf<Entity>());
  prediction(Flip);
  // @ts-expect-error A choice has no default guess.
  prediction(Play);
  // @ts-expect-error An event with no player is not a command.
  prediction(Damage);
});

it('takes a display wherever it takes a replica', () => {
  const display = createDisplay(replica, {
    animate: ({ entity }, show) => [entity, show()],
    predict: [prediction(Bid)],
  });
  expectTypeOf<Display>().toExtend<Replica & Source>();
  expectTypeOf(answer(display, prompt, 1)).toEqualTypeOf<Promise<CommandOutcome>>();
  expectTypeOf(display.undo()).toEqualTypeOf<Promise<CommandOutcome>>();
  expectTypeOf(useStatus(display)).toEqualTypeOf(useStatus(replica));
  expectTypeOf(useStatus(display).status).toEqualTypeOf<Status>();
  // @ts-expect-error A world has no status.
  useStatus(new World());
  // @ts-expect-error A display needs a replica.
  createDisplay(new World());
});

it('gives seconds only where there is a deadline', () => {
  expectTypeOf(secondsLeft(replica, 30)).toEqualTypeOf<number>();
  expectTypeOf(secondsLeft(replica, prompt.deadline)).toEqualTypeOf<number | undefined>();
});
