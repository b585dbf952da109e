import { type Replica, connect } from 'knockon/client';
import { answer, prompts } from 'knockon/flow';
import { createHost, manualClock, memoryStore } from 'knockon/server';
import { onTestFinished } from 'vitest';
import { Playtest } from '../../src/pages/playtest/model/playtest';
import { readRules } from '../../src/rules-file/read-rules';
import { Bell, Gem, Gift, Polish, Say, gems, options } from './playtest-game';

export const rulesOf = (changes = {}) => readRules({ default: gems(changes), options }, 'game.ts');

export async function openPlaytest(rules = rulesOf()) {
  const errors: any[] = [];
  const playtest = new Playtest(rules, {
    botPause: 0,
    onChange() {},
    onError: (error) => errors.push(error),
  });
  onTestFinished(() => playtest.close());
  await playtest.setRules(rules);
  /** Does something with a new replica of a seat. */
  async function as<T>(viewer: string | null, action: (replica: Replica) => T): Promise<Awaited<T>> {
    const definitions = playtest.rules.game.shared;
    const replica = await connect(playtest.connection(playtest.match!, viewer), { definitions });
    try {
      return await action(replica);
    } finally {
      replica.close();
    }
  }
  return {
    playtest,
    errors,
    as,
    take: (player: string, count: number) => as(player, (seat) => answer(seat, prompts(seat)[0], count)),
    labels: () => playtest.match!.moves.map(({ player, label }) => (player ? `${player} ${label}` : label)),
  };
}

/** A match on an ordinary host, with one of each kind of step in its recording. */
export async function recordedMatch() {
  const [game, clock] = [gems(), manualClock(1_700_000_000_000)];
  const host = createHost(game, { store: memoryStore(), clock, record: true });
  await host.create('real', { players: ['Zoë', 'max', 'idle'], options: { turns: 6 } });
  const join = (player: string) => connect(host.connection('real', player), { definitions: game.shared });
  const [zoe, max] = [await join('Zoë'), await join('max')];
  await clock.advance(1234);
  await answer(zoe, prompts(zoe)[0], 1);
  await max.send(Say, { text: 'hm' });
  await zoe.undo();
  await answer(zoe, prompts(zoe)[0], 3);
  await clock.advance(70_000);
  await max.sendTo(max.query(Gem).entities()[0], Polish);
  await host.seat('real', 'late');
  await host.send('real', Bell);
  await max.send(Gift, { coins: 4 });
  const [text, world] = [await host.recording('real'), (await host.read('real'))!];
  for (const replica of [zoe, max]) replica.close();
  await host.close();
  return { text, world };
}
