import { connect } from 'knockon/client';
import { createHost, manualClock, memoryStore } from 'knockon/server';
import { expect, test } from 'vitest';
import { duel } from '../game';
import { TURN_SECONDS, Turn } from '../state';
import { Closed, OPEN_SECONDS } from './state';

test(
  'the clock starts when both players are connected, and a duel that nobody joins is closed',
  { tags: 'long' },
  async () => {
    const clock = manualClock();
    const host = createHost(duel, { store: memoryStore(), clock });
    const enter = (id, player) => connect(host.connection(id, player), { definitions: duel.shared });
    for (const id of ['joined', 'ignored']) await host.create(id, { players: ['ann'] });
    await host.seat('joined', 'bob');
    expect(await host.seat('joined', 'cy')).toMatchObject({ ok: false });
    const [ann, alone] = [await enter('joined', 'ann'), await enter('ignored', 'ann')];
    await clock.advance(OPEN_SECONDS * 1000);
    expect([ann.hasResource(Turn), ann.resource(Closed), alone.resource(Closed)]).toEqual([
      false,
      false,
      true,
    ]);
    const bob = await enter('joined', 'bob');
    await expect.poll(() => bob.hasResource(Turn)).toBe(true);
    expect(bob.resource(Turn)).toMatchObject({ number: 1, ends: OPEN_SECONDS + TURN_SECONDS });
    for (const replica of [ann, bob, alone]) replica.close();
  },
);
