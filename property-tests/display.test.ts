import fc from 'fast-check';
import { prediction } from 'knockon/client';
import { answer, prompts } from 'knockon/flow';
import { expect } from 'vitest';
import {
  Add,
  Health,
  Hide,
  In,
  Lock,
  Move,
  Roll,
  Score,
  Strike,
  Summon,
  openArena,
  predictAll,
  seen,
} from '../tests/client/arena';
import { settle } from '../tests/client/link';
import { property } from './check';

const weighted = (weights) =>
  fc.constantFrom(...Object.entries<number>(weights).flatMap(([name, weight]) => Array(weight).fill(name)));

const steps = fc.array(
  fc.record({
    action: weighted({ ann: 6, bob: 3, toHost: 5, toClient: 8, show: 2, end: 8, skip: 1, cut: 1 }),
    move: weighted({ strike: 5, summon: 3, move: 3, answer: 3, add: 1, roll: 1, hide: 1, lock: 1, undo: 2 }),
    pick: fc.nat(59),
  }),
  { minLength: 20, maxLength: 80 },
);

/** Guesses that the host never confirms. `Hide` and `Lock` get no update at all. */
const wrongGuesses = [Hide, Lock, Roll].map((command) =>
  prediction(command, (ctx, { tag }) => {
    const [first, second] = ctx.related(ctx.named('left')!, In);
    ctx.setResource(Score, -tag);
    if (first) ctx.insert(first, In(ctx.named('right')!));
    if (second) ctx.despawn(tag % 2 === 0 ? second : ctx.named('left')!);
  }),
);
const mixedGuesses = [...wrongGuesses, ...predictAll.filter(({ move }) => move !== Hide && move !== Roll)];

const settings = fc.record({
  predict: fc.oneof(fc.constantFrom(predictAll, mixedGuesses), fc.subarray(mixedGuesses)),
  maxBacklog: fc.constantFrom(3, 200, 200),
  marksOwnUpdates: fc.constantFrom(false, true, true),
});

function play(source, { move, pick }, tag: number): Promise<unknown> | undefined {
  const units = [...source.query(Health).entities()].sort((a, b) => a - b);
  const unit = units[pick % units.length];
  const zone = source.named(pick % 4 < 2 ? 'left' : 'right');
  const prompt = prompts(source)[pick % 3];
  if (move === 'strike') return unit && source.sendTo(unit, Strike, { amount: 1 + (pick % 5), tag });
  if (move === 'move') return unit && zone && source.sendTo(unit, Move, { to: zone, tag });
  if (move === 'summon') return source.send(Summon, { hp: pick % 4, tag });
  if (move === 'answer') return prompt && answer(source, prompt, prompt.options[0]);
  if (move === 'undo') return source.undo();
  return source.send({ add: Add, roll: Roll, hide: Hide, lock: Lock }[move], { tag });
}

/** Each move has its own tag and causes an event at most once. A guess that is wrong about an amount is another event. */
const keyOf = ({ event, payload }): string => `${event.name} ${payload.tag} ${payload.amount}`;

property(
  "Whatever the order of guesses, rejections, other players' moves, skips and reconnects, a display ends equal to its replica. It animates no event twice.",
  [steps, settings],
  async (steps, { marksOwnUpdates, ...options }) => {
    function edit(header) {
      if (marksOwnUpdates) return;
      delete header.marksOwn;
      delete header.command;
    }
    const table = await openArena(options, { edit });
    const { ann, bob, link, display, calls } = table;
    const heard: string[] = [];
    // An undo asks a prompt again with the same options, so the tags of answers can repeat.
    display.on('*', (event, payload) => {
      const { tag = 0 } = (payload ?? {}) as { tag?: number };
      if (tag > 0) heard.push(keyOf({ event, payload }));
    });
    try {
      for (const [at, step] of steps.entries()) {
        const { action } = step;
        if (action === 'ann') play(display, step, at + 1)?.catch(() => {});
        else if (action === 'bob') await play(bob, step, at + 1);
        else if (action === 'toHost' || action === 'toClient') await link.deliver(action);
        else if (action === 'show' || action === 'end') calls.at(-1)?.[action]();
        else if (action === 'skip') display.skip();
        else await (link.cut(), link.reopened());
        await settle();
        if (display.pending === 0 && !display.animating) expect(seen(display)).toEqual(seen(ann));
        if (display.frame !== ann.frame) expect(prompts(display)).toEqual([]);
      }
      await link.flush();
      await table.endAnimations();
      expect([ann.status, display.pending, table.errors]).toEqual(['connected', 0, []]);
      expect([seen(display), prompts(display), display.history()]).toEqual([
        seen(ann),
        prompts(ann),
        ann.history(),
      ]);
      expect(calls.map(keyOf)).toEqual([...new Set(calls.map(keyOf))]);
      expect(heard).toEqual([...new Set(heard)]);
    } finally {
      await table.close();
    }
  },
);
