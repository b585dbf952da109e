// Plays 200 turns and prints how they went. With a save on standard input, that represents the first 100.
import { readFileSync } from 'node:fs';
import {
  Enter,
  Tick,
  World,
  checksum,
  component,
  load,
  packed,
  relation,
  resource,
  save,
  system,
  tag,
} from 'knockon';

const makers = Object.entries({
  Armor: () => component('Armor', { default: 1 }),
  Body: () => packed('Body', { mass: 'f32' }),
  Cursed: () => tag('Cursed'),
  Follows: () => relation('Follows'),
  Owner: () => relation('Owner', { onTargetDespawn: 'despawn' }),
  Log: () => resource('Log', { default: 0 }),
});
if (process.argv[2] === 'backward') makers.reverse();
const made: Record<string, any> = Object.fromEntries(makers.map(([name, make]) => [name, make()]));
const { Armor, Body, Cursed, Follows, Owner, Log } = made;

const churn = system({
  name: 'churn',
  on: Tick,
  run(_, ctx) {
    const { random } = ctx;
    const all = ctx.query().entities();
    const links = all.length > 0 ? [Follows(random.pick(all)), Owner(random.pick(all))] : [];
    ctx.spawn([Armor(), Body({ mass: random.float() }), Cursed, ...links].filter(() => random.chance(0.5)));
    if (all.length > 30 && random.chance(0.3)) ctx.despawn(random.pick(all));
  },
});
const note = system({
  name: 'note',
  on: [Enter(Armor), Enter(Body), Enter(Cursed)],
  run: (_, ctx) => ctx.setResource(Log, (ctx.resource<number>(Log) * 31 + ctx.event.name.length) % 1e9),
});

const world = new World({ systems: [churn, note], definitions: Object.values(made), seed: process.argv[2] });
const given = readFileSync(0, 'utf8');
if (given) load(world, given);
while (world.frame < 100) world.tick();
const midway = save(world);
while (world.frame < 200) world.tick();
const rows = world
  .query()
  .entities()
  .map((entity) => [entity, world.inspect(entity), world.related(entity, Follows)]);
console.log(JSON.stringify({ midway, rows, checksum: checksum(world) }));
