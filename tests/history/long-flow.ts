// The game in tests/fixtures/format-3. It was made with this flow: keep it as it is.
import { World, record, undoHistory } from 'knockon';
import { answer, choice, choose, flow, flows, prompts, start } from 'knockon/flow';

const Pick = choice<number>('Pick');
const loop = flow('loop', function* () {
  for (;;) yield* choose(Pick, { by: 'ann', options: [1, 2] });
});

export const emptyWorld = () => new World({ systems: flows([loop, Pick]), seed: 3 });

/** After 120 answers, it records one more, two undos and another answer. */
export function played() {
  const world = emptyWorld();
  const history = undoHistory(world);
  const pick = (option) => answer(world, prompts(world)[0], option);
  world.run((ctx) => start(ctx, loop()));
  for (let count = 0; count < 120; count++) pick(1);
  const recorder = record(world);
  pick(1);
  history.undo();
  history.undo();
  pick(2);
  return { world, text: recorder.text() };
}
