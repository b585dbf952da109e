import { entityEvent, resource, tag } from 'knockon';
import { choice, choose, flow, prompts, race, start } from 'knockon/flow';
import { share } from 'knockon/server';
import { expect, test } from 'vitest';
import { table } from '../table';

const Back = tag('Back');
const Hidden = tag('Hidden');
const Shuffled = entityEvent('Shuffled');
const Ready = resource('Ready', { default: true });
const React = choice('React', { aboutEntities: true });
const Pass = choice('Pass');
const CARDS = [1, 2];

const react = flow('react', function* (about) {
  yield* race({
    react: choose(React, { by: 'ann', about, options: (world) => (world.resource(Ready) ? [1] : []) }),
    pass: choose(Pass, { by: 'ann', options: [1] }),
  });
});

const rules = {
  flows: [react, React, Pass],
  definitions: [Hidden, Ready],
  shares: [share(Back)],
  hides: ({ entity, world }) => world.has(entity, Hidden),
  forgetOn: [Shuffled],
  setup: (ctx) => CARDS.forEach(() => ctx.spawn(Back)),
};

const ask = (ctx) => start(ctx, react(CARDS[0]));
const shuffle = (ctx) => CARDS.forEach((card) => ctx.sendTo(card, Shuffled));
const hide = (ctx) => CARDS.forEach((card) => ctx.insert(card, Hidden));
const show = (ctx) => CARDS.forEach((card) => ctx.remove(card, Hidden));
const pause = (ctx) => ctx.setResource(Ready, false);
const resume = (ctx) => ctx.setResource(Ready, true);
const together =
  (...parts) =>
  (ctx) =>
    parts.forEach((part) => part(ctx));

/** What ann's prompt is about after these commands. */
async function aboutAfter(commands, restarts) {
  const at = await table(rules);
  for (const command of commands) {
    if (typeof command === 'string') await at.host[command]('m', 'ann');
    else expect(await at.act(command)).toEqual({ ok: true });
    if (restarts) await at.restart();
  }
  const ann = await at.join('ann');
  expect(at.errors).toEqual([]);
  const { about } = prompts(ann).find(React.is);
  return about === 0 ? 'nothing' : ann.has(about, Back) && 'a card';
}

const cases = {
  nothing: {
    'shuffled while the prompt has no options': [ask, pause, shuffle, resume],
    'shuffled before the prompt gets its first options': [pause, ask, shuffle, resume],
    'shuffled as the options come back': [ask, pause, together(shuffle, resume)],
    'hidden for a time while the prompt has no options': [ask, pause, hide, show, resume],
    'hidden for a time before the prompt gets its first options': [pause, ask, hide, show, resume],
    'shuffled later in the command that asks': [together(ask, shuffle)],
    'shuffled while the player has no seat': [ask, 'unseat', shuffle, 'seat'],
  },
  'a card': {
    'left alone while the prompt has no options': [ask, pause, resume],
    'left alone before the prompt gets its first options': [pause, ask, resume],
    'shuffled earlier in the command that asks': [together(shuffle, ask)],
    'left alone while the player has no seat': [ask, pause, 'unseat', 'seat', resume],
  },
};

for (const [expected, byName] of Object.entries(cases)) {
  test.each(Object.entries(byName))(
    `about shows ${expected} if its card is %s`,
    { tags: 'long' },
    async (_, commands) => {
      expect([await aboutAfter(commands, false), await aboutAfter(commands, true)]).toEqual([
        expected,
        expected,
      ]);
    },
  );
}

test.each([
  ['in a later command', [ask, shuffle]],
  ['in the same command', [together(ask, shuffle)]],
])(
  'the new aliases do not tell which card a prompt was about, when it is shuffled %s',
  async (_, commands) => {
    const places = new Set();
    for (let round = 0; round < 24 && places.size < 2; round++) {
      const at = await table(rules);
      const ann = await at.join('ann');
      for (const command of commands) await at.act(command);
      const aliases = ann.query(Back).entities();
      await at.act((ctx) => ctx.despawn(CARDS[0]));
      places.add(aliases.findIndex((alias) => !ann.isAlive(alias)));
    }
    expect(places).toEqual(new Set([0, 1]));
  },
);

test('about shows nothing in a prompt with no options that was stored without its history', async () => {
  const at = await table(rules);
  for (const command of [ask, pause, hide, show]) await at.act(command);
  at.dealer.close();
  at.dealer = undefined;
  await at.host.close();
  const { version, records } = await at.store.read('m');
  const [first, ...rest] = records.map((text) => {
    const record = JSON.parse(text);
    return JSON.stringify({ ...record, prompts: record.prompts?.map((parts) => parts.slice(0, 3)) });
  });
  await at.store.replace('m', version, first);
  for (const [place, text] of rest.entries()) await at.store.append('m', version + place + 1, text);
  await at.restart();
  await at.act(resume);
  expect(prompts(await at.join('ann')).find(React.is).about).toBe(0);
});
