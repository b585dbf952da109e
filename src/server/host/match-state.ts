import { type EntityEvent, type GlobalEvent, KnockonError, type World, encodeValue } from '../../index';
import type { CommandOutcome, Viewer } from '../../protocol/messages';
import { type Happenings, watch } from '../visibility/pending-changes';
import { type StaleRecord, StaleReferences } from '../visibility/stale-references';
import { Sight } from '../visibility/viewer-state';
import { type Scene, observe } from '../visibility/visible-state';
import { MatchTimers, type Report } from './match-timers';
import { type Change, type Receipt, type Snapshot, readRecords } from './records';
import type { Admitted } from './validate-command';
import type { Worlds } from './world-factory';

/** How many of a player's sessions are remembered, most recent first, to know a command that is sent again. */
const SESSIONS = 32;

const unlessEmpty = <T>(list: T[]): T[] | undefined => (list.length > 0 ? list : undefined);

/** What to store, and what to tell each viewer once that is done. */
export interface Settlement {
  readonly change: Change;
  readonly updates: ReadonlyMap<Viewer, string>;
}

/** All that a match is, in memory. It does no input or output. */
export class Match {
  /** One for each player, and one that all spectators share. They keep up whether or not anyone is connected. */
  readonly sights: ReadonlyMap<Viewer, Sight>;
  readonly timers: MatchTimers;
  readonly #receipts = new Map<string, Map<string, number>>();
  readonly #stale: StaleReferences;
  readonly #takeHappenings: () => Happenings;

  private constructor(
    private readonly worlds: Worlds,
    private readonly world: World,
    private readonly players: readonly string[],
    private readonly started: number,
    report: Report,
  ) {
    this.timers = new MatchTimers(world, started, report);
    this.sights = new Map([...players, null].map((viewer) => [viewer, new Sight(worlds.game, viewer)]));
    for (const player of players) this.#receipts.set(player, new Map());
    this.#stale = new StaleReferences(worlds.game);
    this.#takeHappenings = watch(worlds.game, world);
  }

  static deal(
    worlds: Worlds,
    players: readonly string[],
    now: number,
    options: unknown,
    seed?: string | number,
  ): Match {
    const world = worlds.make(seed);
    // No frame runs before the match is stored, so there is nothing to report.
    const match = new Match(worlds, world, players, now, () => {});
    const outcome = world.run((ctx) => worlds.game.setup(ctx, players, options as never));
    if (!outcome.ok) {
      const message = `The setup of ${worlds.game.name} was rejected: ${outcome.reason}.`;
      throw new KnockonError('rejected', message, { cause: outcome, system: outcome.system });
    }
    match.settle();
    return match;
  }

  static recover(worlds: Worlds, id: string, records: readonly string[], report: Report): Match {
    const [snapshot, changes] = readRecords(id, records);
    const match = new Match(
      worlds,
      worlds.restore(id, snapshot, changes),
      snapshot.players,
      snapshot.started,
      report,
    );
    for (const { aliases, receipts, stale = [] } of [snapshot, ...changes]) {
      match.#stale.restore(stale);
      for (const receipt of receipts) match.#keep(receipt);
      for (const [viewer, last, list] of aliases) {
        const sight = match.sights.get(viewer)!;
        for (const [entity, alias] of list) sight.setAlias(entity, alias);
        sight.lastAlias = last;
      }
    }
    match.settle();
    return match;
  }

  hasAccepted([player, session, id]: Receipt): boolean {
    return id <= (this.#receipts.get(player)!.get(session) ?? 0);
  }

  play({ event, entity, payload }: Admitted, now: number): CommandOutcome {
    const { world } = this;
    const outcome = this.timers.play(now, () => {
      if (entity === undefined) world.send(event as GlobalEvent<object>, payload);
      else world.sendTo(entity, event as EntityEvent<object>, payload);
    });
    // A rejection's details and system were written with the whole world in view, so they stay here.
    return outcome.ok ? { ok: true } : { ok: false, reason: outcome.reason };
  }

  /** Takes stock after the world has changed. */
  settle(...receipts: Receipt[]): Settlement {
    const { world } = this;
    const happenings = this.#takeHappenings();
    this.worlds.checkRestorable(world, [...happenings.written]);
    for (const receipt of receipts) this.#keep(receipt);
    const stale = this.#updateStale(happenings);
    const updates = new Map<Viewer, string>();
    const aliases: Change['aliases'][number][] = [];
    for (const [viewer, sight] of this.sights) {
      const { update, changes } = sight.look(world, happenings, this.#stale);
      if (update !== undefined) updates.set(viewer, encodeValue(update));
      if (changes.length > 0) aliases.push([viewer, sight.lastAlias, changes]);
    }
    return { change: { patches: happenings.patches, aliases, stale, receipts }, updates };
  }

  snapshot(): Snapshot {
    return {
      game: this.worlds.game.name,
      players: this.players,
      started: this.started,
      save: this.worlds.save(this.world),
      aliases: Array.from(this.sights, ([viewer, sight]) => [viewer, sight.lastAlias, [...sight.aliases]]),
      stale: unlessEmpty(this.#stale.records()),
      receipts: [...this.#receipts].flatMap(([player, sessions]) =>
        Array.from(sessions, ([session, id]): Receipt => [player, session, id]),
      ),
    };
  }

  #updateStale(happenings: Happenings): StaleRecord[] {
    const sights = [...this.sights.values()];
    let scenes: Scene[] | undefined;
    return this.#stale.update(this.world, happenings, {
      before: (entity) => sights.some(({ aliases }) => aliases.has(entity)),
      after: (entity) => {
        scenes ??= sights.map(({ viewer }) => observe(this.worlds.game, this.world, viewer, this.#stale));
        return scenes.some(({ entities }) => entities.has(entity));
      },
    });
  }

  #keep([player, session, id]: Receipt): void {
    const sessions = this.#receipts.get(player)!;
    sessions.delete(session);
    sessions.set(session, id);
    if (sessions.size > SESSIONS) sessions.delete(sessions.keys().next().value!);
  }
}
