// What a command that changes one entity costs in a small match and in a large one. There is no network or disk.
import { type Entity, Enter, component, entityEvent, relation, system, tag } from 'knockon';
import { connect } from 'knockon/client';
import { command, createHost, game, memoryStore, share } from 'knockon/server';
import * as v from 'valibot';
import { finish, processorTime } from './child';

const [ROUNDS, COMMANDS] = [10, 1000];

const Owner = component<string>('Owner');
const Health = component<number>('Health');
const Aim = component<Entity>('Aim');
const On = relation('On');
const InDeck = tag('InDeck');
const Heal = entityEvent<{ player: string }>('Heal');

const heal = system({
  name: 'heal',
  on: Heal,
  target: [Health],
  run: (_, ctx, health) => ctx.set(ctx.entity, Health, health + 1),
});

const units = game({
  name: 'units',
  systems: [heal],
  definitions: [InDeck],
  setup(ctx, players, size: number) {
    const board = ctx.spawn(Owner('nobody'));
    for (let at = 1; at < size; at++) ctx.spawn(Owner(players[at % 2]), Health(0), Aim(board), On(board));
  },
  commands: [command(Heal, v.object({}))],
  shares: [
    share(Owner),
    share(On),
    share(Aim, { entities: true }),
    share(Health, { to: ({ viewer, entity, world }) => world.get(entity, Owner) === viewer }),
  ],
  hides: ({ entity, world }) => world.has(entity, InDeck),
  forgetOn: [Enter(InDeck)],
});

const host = createHost(units, { store: memoryStore() });

async function open(size: number) {
  await host.create(`m${size}`, { players: ['ann', 'bob'], options: size });
  const ann = await connect(host.connection(`m${size}`, 'ann'), { definitions: units.shared });
  return { size, ann, own: ann.query(Health).entities(), time: 0 };
}

const matches = [await open(100), await open(10_000)];
// The two take turns, so that a busy moment of the machine affects both. The first round only warms up.
for (let round = 0; round <= ROUNDS; round++) {
  for (const match of matches) {
    const start = processorTime();
    for (let at = 0; at < COMMANDS; at++) {
      const outcome = await match.ann.sendTo(match.own[(round * COMMANDS + at) % match.own.length], Heal);
      if (!outcome.ok) throw new Error(`A command was rejected: ${outcome.reason}.`);
    }
    if (round > 0) match.time += processorTime() - start;
  }
}
finish(matches.map(({ size, time }) => ({ size, microseconds: time / (ROUNDS * COMMANDS) })));
