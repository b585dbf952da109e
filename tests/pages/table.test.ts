// @vitest-environment happy-dom
import { Name, component, edge, entityEvent, globalEvent, resource, system } from 'knockon';
import { choice, choose, chooseMany, flow, race, start } from 'knockon/flow';
import { Seated, Undone, command, game, share } from 'knockon/server';
import * as v from 'valibot';
import { describe, expect, test } from 'vitest';
import duel from '../../examples/duel/game';
import starter, { Hands } from '../../examples/starter/game';
import { Answers, crowd, fair, pawns } from './table-games';
import { hosted, seated, soon } from './table-page';

const still = (options) => game({ name: 'still', systems: [], commands: [], setup() {}, ...options });

describe('what is shared', () => {
  test('a seat sees its own hand marked, and a spectator sees no hand and no control', async () => {
    const { sit } = await hosted(starter);
    const [ann, spectator] = [await sit('ann'), await sit(null)];
    expect(ann.texts('.kt-chips li')).toEqual(ann.replica.resource(Hands).ann.map(String));
    expect(ann.texts('th')).toEqual(['ann (you)', 'ann (you)', 'bob']);
    expect([spectator.texts('h2'), spectator.all('button, .kt-chips')]).toEqual([['Watching'], []]);
  });

  test("entities are grouped by owner and relation, and the viewer's come first", async () => {
    const { all, texts } = await seated(duel);
    expect(texts('.kt-area > h3')).toEqual(['ann (you)', 'bob']);
    expect(texts('.kt-area h4')).toEqual([
      expect.stringMatching(/^In hand/),
      expect.stringMatching(/^In hand/),
    ]);
    expect(all('.kt-area .kt-back').length).toBeGreaterThan(0);
    expect(all('.kt-own .kt-back')).toEqual([]);
    expect(texts('.kt-card').join()).not.toContain('#');
  });

  test('edges are grouped by kind, and each shows its ends and its value', async () => {
    const [Threat, Knows] = [edge<number>('Threat'), edge<{ years: number }>('Knows', { symmetric: true })];
    function setup(ctx) {
      const [orc, hero] = [ctx.spawn(Name('orc')), ctx.spawn(Name('hero'))];
      Threat.set(ctx, orc, hero, 5);
      Knows.set(ctx, hero, orc, { years: 2 });
    }
    const { texts } = await seated(still({ setup, shares: [share(Name), share(Threat), share(Knows)] }));
    expect(texts('.kt-area h4')).toEqual(['Threat (1)', 'Knows (1)']);
    expect(texts('.kt-card')).toEqual(['hero', 'orc', 'orc → hero Threat5', 'hero ↔ orc KnowsYears2']);
  });

  test('a resource that holds a name says whose turn it is', async () => {
    const { sit } = await hosted(still({ shares: [share(resource('Turn', { default: 'ann' }))] }));
    const seats = [await sit('ann'), await sit('bob')];
    expect(seats.map(({ texts }) => texts('.kt-resource'))).toEqual([['Turnann (you)'], ['Turnann']]);
  });

  test('a card with the name of another player stays with its owner', async () => {
    const [Kind, Owner] = [component<string>('Kind'), component<string>('Owner')];
    const setup = (ctx) => void ctx.spawn(Kind('bob'), Owner('ann'));
    const { texts } = await seated(still({ setup, shares: [share(Kind), share(Owner)] }));
    expect(texts('.kt-area > h3')).toEqual(['ann (you)']);
  });

  test('a format or label that throws leaves the plain value', async () => {
    const fail = () => expect.unreachable();
    const Gold = resource('Gold', { default: 12, format: fail });
    const Kind = component<string>('Kind', { format: fail });
    const Go = choice<string>('Go', { label: fail });
    const ask = flow('ask', function* () {
      yield* choose(Go, { by: 'ann', options: ['north', 'south'] });
    });
    const setup = (ctx) => void [ctx.spawn(Kind('Wolf')), start(ctx, ask())];
    const { texts } = await seated(still({ flows: [ask, Go], setup, shares: [share(Gold), share(Kind)] }));
    expect(texts('.kt-resource, .kt-card, .kt-option')).toEqual(['Gold12', 'Wolf', 'north', 'south']);
  });

  test('any plain data is shown as text, and never as markup', async () => {
    const markup = '<img src=x>';
    const odd = {
      [markup]: markup,
      set: new Set([1n]),
      map: new Map([[7, [[[[[['deep']]]]]]]]),
      bytes: Uint8Array.of(9),
    };
    const Odd = resource('Odd', { default: odd });
    const setup = (ctx) => void ctx.spawn(Name(markup));
    const { all, texts } = await seated(still({ setup, shares: [share(Odd), share(Name)] }));
    expect(all('img')).toEqual([]);
    expect(texts('.kt-resource, .kt-card')).toEqual([`Odd${markup}${markup}Set1Map7((…))Bytes9`, markup]);
  });

  test(
    '5,000 entities and 1,000 options are drawn a page at a time, and can be searched',
    { tags: 'long' },
    async () => {
      const { all, texts, settle, click } = await seated(crowd);
      expect(all('*').length).toBeLessThan(1000);
      const [search] = all('.kt-prompt input') as HTMLInputElement[];
      search.value = 'guest 987';
      search.dispatchEvent(new Event('input'));
      await settle();
      await click('Guest 987', 'Show more (4960');
      expect(texts('[role=log]')).toEqual(['Guest 987: Greeted']);
      expect(all('.kt-card')).toHaveLength(80);
    },
  );
});

describe('prompts', () => {
  test('an object is picked field by field, with Back and the reasons of refusals', async () => {
    const { click, texts, replica } = await seated(fair);
    await click('huge');
    expect(texts('[aria-label=Order] button')).toEqual(['small…', 'large…', 'huge Sold out']);
    await click('small');
    expect(texts('.kt-prompt button')).toEqual(['red', 'blue', 'Back']);
    await click('Back', 'large', 'blue');
    expect(replica.resource(Answers)).toEqual({ order: { size: 'large', colour: 'blue' } });
  });

  test('several options are sent in the order picked, and only in an allowed number', async () => {
    const { click, all, replica, settle } = await seated(fair);
    await click('map', 'Confirm', 'lamp', '2 lamp', 'rope');
    all('[aria-label=Pack] button')[1].click();
    await settle();
    await click('lamp', 'Confirm');
    expect(replica.resource(Answers)).toEqual({ pack: ['map', 'rope', 'rope'] });
  });

  test('a rejected answer gives its reason, and what was typed stays', async () => {
    const { submit, click, texts, all, replica } = await seated(fair);
    expect(texts('.kt-about')).toEqual(['LotGoat']);
    await submit({ '1 to 9': '7' });
    await click('Wave');
    expect(texts('[role=alert]')).toEqual(['Seven is unlucky']);
    await submit({ Value: 'Go' });
    expect(texts('[role=alert]')).toEqual(['That is not a valid answer. Too short']);
    expect(all('.kt-prompt input').map((input: any) => input.value)).toEqual(['7', 'Go']);
    await submit({ '1 to 9': '8' });
    await submit({ Value: 'Go far' });
    expect([replica.resource(Answers), texts('[role=alert]')]).toEqual([{ bid: 8, motto: 'Go far' }, []]);
  });

  test('a second tap before the outcome sends nothing', async () => {
    const { button, replica, settle, texts } = await seated(starter);
    const play = button('Play');
    play.click();
    play.click();
    expect(replica.pending).toBe(1);
    await settle();
    expect([texts('h2'), texts('[role=alert]')]).toEqual([['Waiting for others'], []]);
  });

  async function orc(...names: string[]) {
    const Did = resource<string>('Did');
    const choices = names.map((name) => choice<number>(name, { entities: true }));
    const ask = flow('ask', function* (options) {
      const branches = choices.map((one) => {
        const step = one.name === 'Gather' ? chooseMany : choose;
        return [one.name, step(one, { by: 'ann', options, effect: (ctx) => ctx.setResource(Did, one.name) })];
      });
      yield* race(Object.fromEntries(branches));
    });
    const setup = (ctx) => void start(ctx, ask([ctx.spawn(Name('Orc')), ctx.spawn(Name('Imp'))]));
    const table = await seated(still({ flows: [ask, ...choices], setup, shares: [share(Name), share(Did)] }));
    table.all('.kt-card [aria-label=Orc]')[0].click();
    await table.settle();
    return table;
  }

  test('tapping an entity answers with it', async () => {
    expect((await orc('Hit')).texts('.kt-resource')).toEqual(['DidHit']);
  });

  test('tapping an entity that two prompts offer asks which is meant', async () => {
    const { texts, all, settle } = await orc('Hit', 'Heal');
    expect(texts('.kt-resource, .kt-option')).toEqual(['Orc', 'Orc']);
    all('[aria-label=Heal] .kt-option')[0].click();
    await settle();
    expect(texts('.kt-resource')).toEqual(['DidHeal']);
  });

  test('tapping an entity ticks it, where several may be picked', async () => {
    expect((await orc('Gather')).texts('.kt-option')).toEqual(['Imp', '1 Orc', 'Confirm']);
  });

  test('the clock follows `elapsed` if that is given', async () => {
    const { draw, texts } = await seated(fair);
    draw({ elapsed: 535 });
    expect(texts('[role=timer]')).toEqual(['1:05']);
    draw({ elapsed: 700 });
    expect(texts('[role=timer]')).toEqual(['0:00']);
  });
});

describe('aliases', () => {
  const [Owner, Health] = [component<string>('Owner'), component<number>('Health')];
  const shares = [share(Name), share(Owner), share(Health)];
  const Take = choice<unknown>('Take', { entities: true });
  const ask = flow('ask', function* (options) {
    yield* choose(Take, { by: 'ann', options });
  });
  const orc = (health: number) => [Name('Orc'), Health(health)];
  const back = [Owner('bob')];

  test.each([
    ['different names', [orc(1), [Name('Imp')]], ['Orc', 'Imp'], 0],
    ['copies of one card', [orc(1), orc(1)], ['Orc', 'Orc'], 0],
    ['one name and different values', [orc(1), orc(2), [Name('Imp')]], ['Orc #', 'Orc #', 'Imp'], 2],
    ['one card back', [back], ["bob's hidden card"], 0],
    ['two card backs', [back, back], ["bob's hidden card #", "bob's hidden card #"], 2],
  ])('of options with %s are shown only where they are needed', async (_, cards, buttons, count) => {
    function setup(ctx) {
      ctx.spawn(...back);
      start(ctx, ask(cards.map((parts) => ctx.spawn(...parts))));
    }
    const { texts } = await seated(still({ flows: [ask, Take], setup, shares }));
    expect(texts('.kt-option').map((text) => text.replace(/\d+$/, ''))).toEqual(buttons);
    const onButtons = texts('.kt-option').join().match(/#\d+/g) ?? [];
    expect([texts('.kt-card small'), new Set(onButtons).size]).toEqual([onButtons, count]);
  });

  test("are on the cards that a command's list cannot otherwise tell apart", async () => {
    const commands = [command(entityEvent('Hit') as any, v.object({}))];
    const setup = (ctx) => [orc(1), orc(2), [Name('Imp')]].forEach((parts) => ctx.spawn(...parts));
    const { texts } = await seated(still({ commands, setup, shares }));
    const [first, second] = texts('.kt-card small');
    expect(texts('option')).toEqual(['Choose…', `Orc ${first}`, `Orc ${second}`, 'Imp']);
  });
});

describe('commands', () => {
  test('each has a button or a form, and may be aimed at an entity', async () => {
    const { click, submit, texts, replica } = await seated(fair);
    await click('Wave');
    await submit({ Text: 'Hello', Loud: '' });
    await submit({ Amount: '9', Target: String(replica.named('Hen')) });
    expect(texts('[role=alert]')).toEqual(['Too much']);
    await submit({ Amount: '3' });
    expect(texts('[role=log] p')).toEqual(['ann: Feed Hen (3)', 'ann: Hello', 'ann: Wave']);
  });

  test('a schema with no JSON Schema gets JSON text', async () => {
    const Say = globalEvent<{ player: string; word: string }>('Say');
    const commands = [command(Say, v.object({ word: v.string() }))];
    const { submit, texts, all } = await seated(still({ commands, shares: [share(Say)] }));
    expect((all('textarea')[0] as any).value).toBe('{"word":""}');
    await submit({ JSON: '{word' });
    expect(texts('[role=alert]')[0]).toMatch(/^That is not valid JSON/);
    await submit({ JSON: '{"word":1}' });
    expect(texts('[role=alert]')[0]).toMatch(/word: Invalid type/);
    await submit({ JSON: '{"word":"hi"}' });
    expect(texts('[role=log] p')).toEqual(['ann: Say hi']);
  });
});

describe('the log', () => {
  const Count = globalEvent<number>('Count');
  const Kill = entityEvent('Kill');
  const kill = system({ name: 'kill', on: Kill, run: (_, ctx) => ctx.despawn(ctx.entity) });
  const Burst = globalEvent('Burst');
  const burst = system({
    name: 'burst',
    on: Burst,
    run: (_, ctx) => Array.from({ length: 250 }).forEach((_, at) => ctx.send(Count, at)),
  });
  const logged = still({
    systems: [kill, burst],
    setup: (ctx) => void ctx.spawn(Name('Orc')),
    commands: [command(Kill as any, v.object({}))],
    shares: [share(Name), share(Count), share(Kill)],
    history: 1000,
  });

  test('has the last 200 events, also for a viewer who comes late', async () => {
    const { sit, host } = await hosted(logged);
    const early = await sit('ann');
    await host.send('match', Burst);
    const late = await sit(null);
    const expected = Array.from({ length: 200 }, (_, at) => `Count ${249 - at}`);
    await soon(() => expect(early.texts('[role=log] p')).toEqual(expected));
    expect(late.texts('[role=log] p')).toEqual(expected);
  });

  test.each([
    [{ player: 'ann', card: 7 }, 'ann: Played 7'],
    [{ player: 'ann', power: 5, onSquare: 'b2' }, 'ann: Played (power 5, on square b2)'],
    [{ player: 'ann', faceUp: true, last: false, on: null }, 'ann: Played (face up)'],
    [{ cards: [1, 2], bob: 3 }, 'Played (cards (1, 2), bob 3)'],
    [{ bob: 3 }, 'Played (bob 3)'],
    [{ text: 'The <b>tide</b> turns', level: 2 }, 'The <b>tide</b> turns'],
    [{ player: 'bob', text: 'ann took back a move' }, 'bob: ann took back a move'],
    [{ text: 4, level: 2 }, 'Played (text 4, level 2)'],
  ])('words the payload %j as "%s"', async (payload, line) => {
    const Played = globalEvent<unknown>('Played');
    const { sit, host } = await hosted(still({ shares: [share(Played)] }));
    const { texts } = await sit('ann');
    await host.send('match', Played, payload);
    await soon(() => expect(texts('[role=log] p')).toEqual([line]));
  });

  test("words the library's own events", async () => {
    const { sit, host } = await hosted(
      game({ ...pawns, shares: [...pawns.shares, share(Undone), share(Seated)] }),
    );
    const { click, texts } = await sit('ann');
    await click('Row 7, column 1', 'Row 6, column 1', 'Undo');
    await host.seat('match', 'cy');
    await soon(() => expect(texts('[role=log] p')).toEqual(['cy joined the game', 'ann took back a move']));
  });

  test('names an entity that the event removed', async () => {
    const { submit, texts, replica } = await seated(logged);
    await submit({ Target: String(replica.named('Orc')) });
    expect(texts('.kt-card, [role=log] p')).toEqual(['ann: Kill Orc']);
  });

  test('catches up after a reconnect', { tags: 'long' }, async () => {
    const { sit, host } = await hosted(logged);
    let [channel, restore, restored]: any[] = [];
    async function open(client) {
      await restored;
      return host.connection('match', 'ann').open((channel = client));
    }
    const { texts } = await sit('ann', { open });
    await host.send('match', Count, 1);
    restored = new Promise((resolve) => (restore = resolve));
    channel.close();
    await soon(() => expect(texts('h2')).toEqual(['Reconnecting…']));
    await host.send('match', Count, 2);
    restore();
    await soon(() => expect(texts('h2, [role=log] p')).toEqual(['Playing as ann', 'Count 2', 'Count 1']));
  });
});

test.each([
  [{ scores: { ann: 1, bob: 0 } }, 'You win'],
  [{ scores: { bob: 1 } }, 'bob wins'],
  [{ scores: { ann: 0.5, bob: 0.5 }, result: { ann: 0.5, bob: 0.5 } }, 'A draw'],
  [{ result: { reason: 'time' } }, 'Game overReasontime'],
])('the ending %j reads "%s", and takes the controls away', async (ending, text) => {
  const { draw, texts, all } = await seated(fair);
  draw({ ending });
  expect([texts('.kt-moves'), all('button')]).toEqual([[text], []]);
});

test('a closed replica is still shown, and another one replaces it', async () => {
  const { sit } = await hosted(starter);
  const [ann, bob] = [await sit('ann'), await sit('bob')];
  bob.replica.close();
  await soon(() => expect(bob.texts('h2, button')).toEqual(['Disconnected']));
  ann.draw({ replica: bob.replica });
  expect(ann.texts('h2, .kt-chips li')).toEqual([
    ...bob.replica.resource(Hands).bob.map(String),
    'Disconnected',
  ]);
});
