// @vitest-environment happy-dom
import { type Entity, Name, World, checksum, save } from 'knockon';
import {
  all,
  answer,
  autoAnswer,
  choice,
  choose,
  chooseNumber,
  flow,
  flows,
  prompts,
  race,
  sleep,
  start,
} from 'knockon/flow';
import { expect, it } from 'vitest';
import { battle, inspect } from './panel';

const Play = choice<{ card: Entity }>('Play', {
  entities: { card: true },
  label: ({ card }, reader) => `Play ${reader.get(card, Name)}`,
});
const Bid = choice<number>('Bid');
const match = flow('match', function* () {
  const options = [1, 2].map((card) => ({ card: card as Entity }));
  const effect = (ctx, { card }) => card === 2 && ctx.reject('No mana');
  yield* all([
    autoAnswer({ time: 30 }, choose(Play, { by: 'ann', options, effect, showRefused: true })),
    race({ bid: choose(Bid, { by: 'bob', options: () => [] }), pass: sleep({ frames: 9 }) }),
    autoAnswer({ frames: 5 }, chooseNumber(Bid, { by: 'cy', min: 1, max: 9 })),
  ]);
});

function table() {
  const world = new World({ systems: flows([match, Play, Bid]) });
  for (const name of ['Wisp', 'Ogre']) world.spawn(Name(name));
  const panel = inspect(world);
  world.run((ctx) => start(ctx, match()));
  world.tick(2.5);
  panel.click('Flows');
  return { world, panel };
}

it('lists each prompt, whether it is on offer, its deadline, and its options with labels and refusals', () => {
  const { panel } = table();
  expect(panel.lines('Prompts')).toEqual([
    '#4 ann Play on offer 27.5 s left, until 30 s',
    '  one of 1 option, for the flow #3',
    '  { card: 1 } Play Wisp',
    '  { card: 2 } Play Ogre refused: No mana',
    '#5 bob Bid not on offer',
    '  no options, for the flow #3',
    '#6 cy Bid on offer',
    '  a number from 1 to 9, for the flow #3',
  ]);
  panel.open('Prompts', 'Play Ogre');
  panel.follow('Prompts', 'Ogre#2');
  expect(panel.heading()).toBe('Ogre#2');
});

it('shows the steps of a flow with their clocks, and leads to its prompts', () => {
  const { panel } = table();
  expect(panel.lines('Flows')).toEqual([
    '#3 match()',
    '  all',
    '    autoAnswer 27.5 s left, until 30 s',
    '      choose Play by ann #4',
    '    race',
    '      bid: choose Bid by bob #5',
    '      pass: sleep 8 frames left, until frame 9',
    '    autoAnswer 4 frames left, until frame 5',
    '      chooseNumber Bid by cy #6',
  ]);
  panel.follow('Flows', '#5');
  expect(panel.fields()).toContainEqual(expect.stringMatching(/^Prompt choose Bid by bob.* not on offer$/));
});

it('leaves the unsent events of flows out of the catalog', () => {
  const { panel } = table();
  panel.click('Catalog');
  expect(panel.lines('Events').filter((line) => line.endsWith(' 0'))).toEqual([]);
});

it('shows the prompts of a past moment', () => {
  const { world, panel } = table();
  answer(world, prompts(world, 'ann')[0], { card: 1 });
  expect(panel.text()).toContain('2 prompts');
  panel.click('Step back');
  expect(panel.text()).toContain('3 prompts');
});

it.each([
  ['with flows', table],
  ['with none', (world = battle().world) => ({ world, panel: inspect(world) })],
])('changes nothing in a world %s, in any tab', (_, make) => {
  const { world, panel } = make();
  const before = [save(world), checksum(world)];
  for (const name of ['Net changes', 'Entities', 'Flows', 'Catalog', 'Systems']) {
    if (name === 'Net changes') panel.click('Timeline');
    panel.click(name);
    if (name === 'Entities') panel.search('Flow !Prompt "Wisp" Round=1 text');
  }
  expect([save(world), checksum(world)]).toEqual(before);
});
