import { Spawn, encodeValue } from 'knockon';
import { createDisplay, replayMatch, secondsLeft } from 'knockon/client';
import { answer, prompts } from 'knockon/flow';
import { afterEach, expect, it, vi } from 'vitest';
import {
  Add,
  Cheer,
  Move,
  Score,
  Strike,
  Summon,
  arena,
  arenaTest,
  commitsOf,
  eventsOf,
  seen,
} from './arena';
import { settle } from './link';

afterEach(() => void vi.useRealTimers());

const definitions = arena.shared;
const withPrompts = (source) => [seen(source), prompts(source)];

/** A recorded match, and what Ann saw at each position. */
async function played() {
  const { host, clock, link, ann, bob } = await arenaTest({ animate: undefined }, { record: true });
  link.isHeld = false;
  const states = [withPrompts(ann)];
  ann.onCommit(() => states.push(withPrompts(ann)));
  await bob.sendTo(bob.named('orc')!, Strike, { amount: 5, tag: 1 });
  await clock.advance(2000);
  await ann.send(Summon, { hp: 3, tag: 2 });
  await ann.sendTo(ann.named('troll')!, Move, { to: ann.named('left')!, tag: 3 });
  await answer(ann, prompts(ann).find(Cheer.is)!, -1);
  await ann.sendTo(ann.named('elf')!, Strike, { amount: 5, tag: 4 });
  await ann.undo();
  await bob.send(Summon, { hp: 0, tag: 5 });
  await settle();
  return { ann, states, replay: await replayMatch(host.connection('m', 'ann'), { definitions }) };
}

/** A host that answers each message with the next of these. */
function scripted(...replies: [header: object, body?: string][]) {
  const host = {
    heard: [] as string[],
    close: vi.fn(),
    async open(client) {
      function send(text) {
        const n = host.heard.push(JSON.parse(text).type) - 1;
        if (replies[n])
          queueMicrotask(() =>
            client.send(`${JSON.stringify({ n, ...replies[n][0] })}\n${replies[n][1] ?? ''}`),
          );
      }
      return { send, close: host.close };
    },
  };
  return host;
}

const view = (score) => [
  'view',
  0,
  encodeValue({ entities: new Map(), links: new Map(), resources: new Map([['Score', score]]) }),
];
const update = (score) => [
  'update',
  score,
  encodeValue({ patch: { setResource: [['Score', score]] }, events: [] }),
];
const page = (isLast, ...messages): [object, string] => [
  { type: 'past', viewer: null, isLast },
  JSON.stringify(messages),
];

it('has what the viewer saw at each position, from any other position', async () => {
  const { states, replay } = await played();
  expect([replay.position, replay.length, replay.replica.viewer]).toEqual([0, 7, 'ann']);
  for (let from = 0; from <= replay.length; from++) {
    for (let to = 0; to <= replay.length; to++) {
      replay.seek(from);
      replay.seek(to);
      expect([replay.position, withPrompts(replay.replica)]).toEqual([to, states[to]]);
    }
  }
});

it('sends events only for a move forward by one, and makes a jump one net commit', async () => {
  const { ann, replay } = await played();
  const { replica } = replay;
  const [events, commits, spawned] = [eventsOf(replica), commitsOf(replica, () => replay.position), vi.fn()];
  replica.on(Spawn, spawned);
  for (const position of [1, 1, 7]) replay.seek(position);
  expect(replica.history()).toEqual(ann.history());
  spawned.mockClear();
  replay.seek(1);
  expect([events, commits]).toEqual([
    ['Struck', 'Damage', 'Died', 'Scored'],
    [1, 7, 1],
  ]);
  expect([replica.history().length, spawned.mock.calls.length]).toEqual([4, 1]);
});

it('is animated by a display when it moves forward by one, and not when it jumps', async () => {
  const { states, replay } = await played();
  const animated: string[] = [];
  const display = createDisplay(replay.replica, { animate: ({ event }) => animated.push(event.name) });
  replay.seek(1);
  await settle();
  expect([animated.splice(0), withPrompts(display)]).toEqual([['Struck', 'Damage', 'Died'], states[1]]);
  for (const position of [6, 7, 0]) replay.seek(position);
  expect([animated, withPrompts(display), display.animating]).toEqual([['Summoned'], states[0], false]);
});

it('takes no commands, stops its clock, and cannot move once it is closed', async () => {
  const { replay } = await played();
  const { replica } = replay;
  const refusal = {
    ok: false,
    reason: 'knockon:unsupported',
    issues: [expect.stringMatching(/A replay takes no commands/)],
  };
  expect([await replica.send(Add, { tag: 1 }), await replica.undo()]).toEqual([refusal, refusal]);
  replay.seek(2);
  expect(secondsLeft(replica, 30)).toBe(28);
  for (const wrong of [-1, 8, 0.5, NaN])
    expect(() => replay.seek(wrong)).toThrow(/a whole number from 0 to 7/);
  replica.close();
  expect(() => replay.seek(1)).toThrow(expect.objectContaining({ code: 'client/closed' }));
});

it('asks for each page, takes a later view as a position, and then closes its channel', async () => {
  const host = scripted(page(false, view(0), update(1)), page(false), page(true, view(5), update(6)));
  const replay = await replayMatch(host, { definitions });
  const scores = [3, 2, 1, 2, 0].map((position) => (replay.seek(position), replay.replica.resource(Score)));
  expect([scores, host.heard, host.close.mock.calls.length]).toEqual([
    [6, 5, 1, 5, 0],
    ['hello', 'more', 'more'],
    1,
  ]);
});

it.each([
  ['an older host', [{ type: 'view' }], 'knockon:unsupported'],
  ['a refusal', [{ type: 'refusal', code: 'server/no-match', message: 'No' }], 'server/no-match'],
  ['a lost page', [{ type: 'past', n: 1 }], 'client/unreachable'],
  ['a past with no view', page(true), 'client/unreachable'],
])('rejects for %s, and closes its channel', async (_, reply, code) => {
  const host = scripted(reply as never);
  await expect(replayMatch(host, { definitions })).rejects.toMatchObject({ code });
  expect(host.close).toHaveBeenCalled();
});

it('rejects if the host goes silent or cannot be reached, or a definition is missing', async () => {
  vi.useFakeTimers();
  const silent = replayMatch(scripted(page(false, view(0))), { definitions }).catch((error) => error.message);
  await vi.advanceTimersByTimeAsync(10_000);
  expect(await silent).toMatch(/sent nothing for 10000 ms/);
  const down = { open: () => Promise.reject(new Error('down')) };
  await expect(replayMatch(down, { definitions })).rejects.toMatchObject({ code: 'client/unreachable' });
  await expect(replayMatch(scripted(page(true, view(0))), { definitions: [] })).rejects.toThrow(
    /resource Score/,
  );
  await expect(replayMatch(down, undefined as never)).rejects.toThrow(/takes a connection and definitions/);
});
