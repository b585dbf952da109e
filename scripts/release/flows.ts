// A client of 0.1.0 takes a seat in a game with flows. It knows nothing of prompts, and must still see the shares.
import assert from 'node:assert/strict';
import { resource, tag } from 'knockon';
import { act, again, autoAnswer, choice, choose, flow, start } from 'knockon/flow';
import { createHost, game, manualClock, memoryStore, share } from 'knockon/server';
import type * as Side from './side';

const released: typeof Side = await import(process.argv[2]);

const Rings = resource('Rings', { default: 0 });
const Unknown = tag('Unknown to the client');
const Pick = choice<typeof Unknown>('Pick');

const rounds = flow('rounds', function* () {
  yield* autoAnswer({ time: 1 }, choose(Pick, { by: 'ann', options: [Unknown] }));
  yield* act((ctx) => ctx.setResource(Rings, ctx.resource(Rings) + 1));
  return yield* again();
});

const rules = game({
  name: 'rounds',
  flows: [rounds, Pick],
  definitions: [Unknown],
  shares: [share(Rings)],
  setup: (ctx) => void start(ctx, rounds()),
});

const clock = manualClock();
const host = createHost(rules, { store: memoryStore(), clock });
await host.create('match', { players: ['ann'] });
const ann = await released.join(host.connection('match', 'ann'), 60_000);
await clock.advance(3000);
assert.deepEqual([ann.status, ann.resource(released.Rings), ann.size], ['connected', 3, 0]);
ann.close();
await host.close();
