import { type World, edge, entityEvent, exponential, resource, system, tag } from 'knockon';

export const Susceptible = tag('Susceptible');
export const Infectious = tag('Infectious');
export const Recovered = tag('Recovered');
export const Knows = edge<{ weight: number }>('Knows', { symmetric: true });

/** The weight of each kind of contact, and its share of all contacts. The mean weight is 1. */
export const WEIGHTS = [
  [4, 0.15], // family
  [1, 0.25], // friends
  [0.25, 0.6], // acquaintances
] as const;

/** How often an infectious person exposes a contact of weight 1, in times per day. */
const Rate = resource<number>('Rate');
/** How long a person stays infectious, on average. */
export const MEAN_DAYS = 5;

const Expose = entityEvent('Expose');
const Recover = entityEvent('Recover');

const infect = system({
  name: 'infect',
  on: Expose,
  target: [Susceptible],
  run(_, ctx) {
    ctx.remove(ctx.entity, Susceptible);
    ctx.insert(ctx.entity, Infectious);
    const days = exponential(ctx.random, 1 / MEAN_DAYS);
    ctx.schedule({ time: days }, Recover, undefined, ctx.entity);

    // Only the first exposure of each contact can matter, and only if it comes before the recovery.
    for (const [contact, { weight }] of Knows.from(ctx, ctx.entity)) {
      const wait = exponential(ctx.random, ctx.resource(Rate) * weight);
      if (wait < days) ctx.schedule({ time: wait }, Expose, undefined, contact);
    }
  },
});

const recover = system({
  name: 'recover',
  on: Recover,
  run(_, ctx) {
    ctx.remove(ctx.entity, Infectious);
    ctx.insert(ctx.entity, Recovered);
  },
});

export const rules = [infect, recover];

/** Infects one person, chosen at random. Use `advance` to let the infection spread. */
export function startOutbreak(world: World, rate: number): void {
  world.run((ctx) => {
    ctx.setResource(Rate, rate);
    ctx.sendTo(ctx.random.pick(ctx.query(Susceptible).entities()), Expose);
  });
}
