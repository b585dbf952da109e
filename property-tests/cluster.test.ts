import fc from 'fast-check';
import { connect } from 'knockon/client';
import { createHost } from 'knockon/server';
import { expect, vi } from 'vitest';
import { property } from './check';
import { Cluster } from './cluster/cluster';
import { Do, Ledger, Visits, ledgerGame } from './cluster/ledger';

/** A timer, a bot or `onEnd` must be served within this many milliseconds of being due. */
const BOUND = 3000;

/** After a fault, that time starts this many milliseconds later: a match that failed is left alone for a minute. */
const RECOVERY = 60_000;

const STEP = 500;
const MATCHES = ['a', 'b'];

const roles = fc.array(fc.subarray(['bots', 'onEnd', 'wake']), { minLength: 2, maxLength: 3 });
const deeds =
  'note note note timer timer timer timer bot bot bot bot reject throw breakShare end endLater'.split(' ');
const faults = [
  ...['slowWrite', 'slowReply', 'lostWrite', 'lostReply', 'lateWrite', 'crashInWrite'],
  ...['failedRead', 'failedBot', 'failedOnEnd', 'crash'],
];
const kinds = 'command command command send send send join join leave move seat restart'.split(' ');
const steps = fc.array(
  fc.record({
    kind: fc.constantFrom(...kinds),
    id: fc.constantFrom(...MATCHES),
    player: fc.constantFrom('ann', 'bob'),
    process: fc.nat(5),
    deed: fc.constantFrom(...deeds),
    seconds: fc.constantFrom(0, 1, 8, 40),
    fault: fc.oneof({ arbitrary: fc.constant(null), weight: 3 }, fc.constantFrom(...faults)),
    wait: fc.constantFrom(0, 0, 0, 0, 500, 500, 2000, 20_000),
  }),
  { minLength: 10, maxLength: 40 },
);

async function simulate(roles, hasPresence, hasFaults, steps) {
  const game = ledgerGame(hasPresence);
  const cluster = new Cluster(game, roles);
  const { clock, processes } = cluster;
  const observer = createHost(game, { store: cluster.store });
  /** For each token that was sent: `true` if it was accepted, `false` if it was refused, and else `undefined`. */
  const fates = new Map();
  const matches = Object.fromEntries(
    MATCHES.map((id) => [id, { home: 0, replicas: new Map(), ledger: [], visits: [], endedAt: Infinity }]),
  );

  const isLate = (due) => clock.now() > Math.max(due, cluster.lastFault + RECOVERY) + BOUND;

  function checkBounds(id, { ledger, endedAt }) {
    if (cluster.has('onEnd') && isLate(endedAt)) expect([...cluster.ended], 'onEnd is late').toContain(id);
    for (const { promised, by, due } of endedAt === Infinity ? ledger : []) {
      if (cluster.has(by) && isLate(due * 1000) && !ledger.some(({ token }) => token === promised))
        expect.fail(`"${promised}" of match ${id} was due at ${due} s, and is late at ${clock.now()} ms.`);
    }
  }

  async function pass(milliseconds) {
    for (let left = milliseconds; left > 0; left -= STEP) {
      await clock.advance(STEP);
      await vi.advanceTimersByTimeAsync(STEP);
      for (const [id, match] of Object.entries(matches)) {
        if (cluster.written.delete(id)) {
          const world = await observer.read(id);
          const ledger = world.resource(Ledger);
          expect(ledger.slice(0, match.ledger.length), 'a stored line was lost').toEqual(match.ledger);
          Object.assign(match, { ledger, visits: world.resource(Visits) });
          if (game.result(world)) match.endedAt = Math.min(match.endedAt, clock.now());
        }
        checkBounds(id, match);
      }
    }
  }

  // A bot moves only in a process that has it, so the clients must be connected to such a one.
  const homeOf = (id) => {
    const servers = processes.filter(({ role }) => role.includes('bots') || !cluster.has('bots'));
    return servers[matches[id].home % servers.length];
  };

  function join({ id, player }) {
    const { replicas } = matches[id];
    const connection = cluster.connection(id, player, () => homeOf(id));
    const attempt = () =>
      connect(connection, { definitions: game.shared, retryDelay: () => 200 }).catch(() =>
        new Promise((resolve) => setTimeout(resolve, 200)).then(attempt),
      );
    if (!replicas.has(player)) replicas.set(player, attempt());
    return replicas.get(player);
  }

  function leave({ id, player }) {
    void matches[id].replicas.get(player)?.then((replica) => replica.close());
    matches[id].replicas.delete(player);
  }

  const toCaller = (error) => void (error.code === 'client/closed' || cluster.reported.push(error));
  const thrown = [];
  const act = {
    join,
    leave,
    move: ({ id, process }) => (matches[id].home = process),
    async command({ id, player, deed, seconds }, token) {
      const outcome = await (await join({ id, player })).send(Do, { token, deed, seconds }).catch(toCaller);
      fates.set(token, outcome?.ok);
      if (outcome?.reason === 'knockon:error') thrown.push(token);
    },
    async send({ id, process, deed, seconds }, token) {
      const { host } = processes[process % processes.length];
      fates.set(token, (await host.send(id, Do, { token, deed, seconds }).catch(toCaller))?.ok);
    },
    seat: ({ id, process, player }) =>
      processes[process % processes.length].host[player === 'ann' ? 'seat' : 'unseat'](id, 'cy').catch(
        toCaller,
      ),
    restart: ({ process }) => cluster.restart(process % processes.length, false),
  };

  const seats = { players: ['ann', 'bob', 'bot'], bots: cluster.has('bots') ? { bot: 'easy' } : {} };
  const created = Promise.all(MATCHES.map((id) => homeOf(id).host.create(id, seats)));
  await pass(STEP);
  await created;
  for (const [at, step] of steps.entries()) {
    // A fault goes to the process that is about to be used.
    const target =
      step.kind === 'send' ? step.process % processes.length : processes.indexOf(homeOf(step.id));
    if (hasFaults && step.fault === 'crash') cluster.restart(target, true);
    else if (hasFaults && step.fault) processes[target].faults.push(step.fault);
    void act[step.kind](step, `${step.deed} ${at}`);
    await pass(step.wait);
  }
  const recover = async () => {
    const since = clock.now() + 40_000;
    while (!isLate(since)) await pass(5000);
  };
  await recover();

  for (const process of processes) process.faults.length = 0;
  for (const [id, { replicas, ledger }] of Object.entries(matches)) {
    for (const [player, replica] of replicas) {
      // A replica at a host that has lost the match learns of that at its next command.
      const outcome = (await replica).send(Do, { deed: 'reject' });
      await pass(2000);
      await outcome;
      if (matches[id].endedAt === Infinity)
        expect((await replica).resource(Ledger)).toEqual(matches[id].ledger);
      leave({ id, player });
    }
    expect(new Set(ledger.map(({ token }) => token)).size, 'a line was doubled').toBe(ledger.length);
  }
  await recover();

  const tokens = Object.values(matches).flatMap(({ ledger }) => ledger.map(({ token }) => token));
  for (const [token, fate] of fates) if (fate !== undefined) expect(tokens.includes(token), token).toBe(fate);

  for (const { visits } of Object.values(matches)) {
    for (const player of ['ann', 'bob']) {
      const own = visits.filter((visit) => visit.player === player).map(({ isHere }) => isHere);
      expect(own, `the visits of ${player}`).toEqual(own.map((_, at) => at % 2 === 0));
      if (cluster.has('wake')) expect(own.at(-1), `${player} never left`).not.toBe(true);
    }
  }

  const rootOf = (error) => (error.cause instanceof Error ? rootOf(error.cause) : error);
  const roots = cluster.reported.map(rootOf);
  for (const [error, { isAlive }] of cluster.planted)
    if (isAlive) expect(roots.filter((root) => root === error).length, `reports of ${error}`).toBe(1);
  for (const token of thrown) expect(roots.map(({ message }) => message)).toContain(token);
  const isExpected = (root) =>
    cluster.planted.has(root) ||
    /^(throw|breakShare) \d+$/.test(root.message) ||
    ['server/lost-match', 'server/closed', 'server/close-timeout'].includes(root.code);
  expect(roots.filter((root) => !isExpected(root))).toEqual([]);
  expect(processes.map(({ host }) => host.stats().matches)).toEqual(processes.map(() => 0));
}

property(
  'hosts on one store lose nothing, double nothing, serve all that is due in time and report every error',
  // With no faults, no lateness is excused.
  [roles, fc.boolean(), fc.constantFrom(true, true, false), steps],
  async (...input) => {
    vi.useFakeTimers();
    // Hosts that collide wait for a random time, which must be the same when a run is repeated.
    let drawn = 0;
    const random = vi.spyOn(Math, 'random').mockImplementation(() => (++drawn * 0.618) % 1);
    try {
      await simulate(...input);
    } finally {
      random.mockRestore();
      vi.clearAllTimers();
      vi.useRealTimers();
    }
  },
  30,
);
