import { type Definition, system } from 'knockon';
import { type Game, type Sighting, Undone, game } from 'knockon/server';
import { BeginTurn, Died, Drew, type LogLine, Logged, Played, Returned, Take } from '../state';
import { OlderClientCame, OlderClients } from './state';

/** A client stops at an event that it does not list. In release 0.2.0, `Played` had no entity. */
const NEWER_EVENTS: readonly Definition[] = [BeginTurn, Drew, Take, Died, Returned, Undone, Played];
const NEWER_LINES: readonly LogLine['kind'][] = ['drew', 'took', 'died'];

const isCurrent = ({ viewer, world }: Sighting<unknown>) => !world.resource(OlderClients).includes(viewer);
const canRead = (line: Sighting<LogLine>) => isCurrent(line) || !NEWER_LINES.includes(line.value.kind);

const noteOlderClient = system({
  name: 'noteOlderClient',
  on: OlderClientCame,
  run({ viewer }, ctx) {
    if (ctx.resource(OlderClients).includes(viewer)) return ctx.reject('Already noted');
    ctx.mutResource(OlderClients).push(viewer);
  },
});

/** A variant of the duel that sends a client of release 0.2.0 only the events that it knows. */
export const withOlderClients = <Result>(duel: Game<undefined, Result>) =>
  game({
    ...duel,
    systems: [...duel.systems, noteOlderClient],
    shares: duel.shares.map((share) => {
      if (share.definition === Logged) return { ...share, to: canRead };
      return NEWER_EVENTS.includes(share.definition) ? { ...share, to: isCurrent } : share;
    }),
  });
