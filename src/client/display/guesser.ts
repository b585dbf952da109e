import type { Spec } from '../../common/definition';
import {
  type AnyEvent,
  type AnyResource,
  type Context,
  type Entity,
  KnockonError,
  type Relation,
  type System,
  interceptRandom,
} from '../../index';
import { LAST_ENTITY, readJournal, recordEvents } from '../../internal';
import type { EventMessage, UpdatePart } from '../../protocol/messages';
import type { ViewPatch, WorldView } from '../../protocol/view';
import { Mirror } from '../mirror';
import { Scope } from '../scope';
import { idBeforeGuess, isGuessedId } from './guessed-ids';

export interface Guess {
  /** The id of its command. */
  readonly id: number;
  /** The name of its choice or command. */
  readonly name: string;
  /** The `elapsed` at which the move was made. */
  readonly elapsed: number;
  readonly run: (ctx: Context) => void;
}

/** A guessed state, as far as it may differ from the state that is on screen. */
export interface Snapshot {
  readonly scope: Scope;
  readonly view: WorldView;
}

/** Like a part of an update: its events, and the state at its end. */
export interface GuessPart extends Snapshot {
  readonly events: readonly EventMessage[];
}

export interface GuessResult {
  /** The last one has the state after all the guesses. */
  readonly parts: readonly GuessPart[];
  /** Where that state differs from the host's. */
  readonly written: Scope;
  readonly dropped: ReadonlyMap<Guess, unknown>;
}

/** A key for each value that a patch writes, and for each entity that it ends. */
function keysOf(patch: ViewPatch): string[] {
  const { spawn = [], set = [], remove = [], link = [], despawn = [] } = patch;
  return [
    ...spawn.flatMap(([entity, values]) => values.map(([name]) => `${entity} ${name}`)),
    ...[...set, ...remove, ...link].map(([entity, name]) => `${entity} ${name}`),
    ...despawn.map(String),
    ...[...(patch.setResource ?? []).map(([name]) => name), ...(patch.removeResource ?? [])].map(
      (name) => `0 ${name}`,
    ),
  ];
}

const shapeOf = (values: Iterable<readonly [string, unknown]>): string =>
  Array.from(values, ([name]) => name)
    .sort()
    .join('\n');

/** The usual cause of a throw is a rule that expects a value which this player is not sent. */
function explained({ name }: Guess, cause: unknown): unknown {
  if (!(cause instanceof KnockonError) || cause.code !== 'system-threw') return cause;
  const message = `The guess for ${name} threw. It can read only what this player sees. ${cause.message}`;
  return new KnockonError(cause.code, message, {
    cause: cause.cause,
    system: cause.system,
    chain: cause.chain,
  });
}

/** Holds the host's state as far as a display has shown it, and tries guesses on it. No guess leaves a mark here. */
export class Guesser {
  readonly #mirror: Mirror;
  #hasRolled = false;

  constructor(
    shown: Mirror,
    private readonly systems: readonly System[],
  ) {
    const mirror = (this.#mirror = new Mirror(shown.definitions));
    mirror.apply(mirror.patchTo(shown.view()));
    for (const definition of shown.definitions) mirror.engine.store.registry.claim(definition as Spec);
    // Two things of one name, or systems that cannot be ordered, are an error now and not at the first move.
    mirror.world.simulate(() => this.#addSystems());
    interceptRandom(mirror.world, ({ value }) => ((this.#hasRolled = true), value));
  }

  /** Takes a change from the host, and adds what it touches to `scope`. */
  apply(patch: ViewPatch, scope?: Scope): void {
    scope?.add(this.#mirror.scopeOf(patch));
    this.#mirror.apply(patch);
  }

  /**
   * Runs the guesses in order. Each snapshot also covers `stale`. With `startsPart`, the result has the events of the
   * last guess, and is divided at those that it picks.
   */
  run(guesses: readonly Guess[], stale: Scope, startsPart?: (event: AnyEvent) => boolean): GuessResult {
    const mirror = this.#mirror;
    const { world, engine } = mirror;
    const dropped = new Map<Guess, unknown>();
    const attempt = (guess: Guess): void => {
      try {
        this.#runOne(guess);
      } catch (error) {
        dropped.set(guess, explained(guess, error));
      }
    };
    const snapshot = (): Snapshot => this.#snapshot(this.#written().add(stale));
    return world.simulate(() => {
      if (guesses.length > 0) this.#addSystems();
      const last = startsPart && guesses.at(-1);
      for (const guess of guesses) if (guess !== last) attempt(guess);
      const sent = last
        ? recordEvents(
            engine,
            () => attempt(last),
            (event) => (startsPart(event) ? snapshot() : undefined),
          )
        : [];
      const parts: GuessPart[] = [];
      let events: EventMessage[] = [];
      for (const { event, payload, entity, before } of dropped.has(last!) ? [] : sent) {
        if (before) {
          parts.push({ ...before, events });
          events = [];
        }
        if (mirror.isListed(event)) events.push([event.name, payload, entity]);
      }
      parts.push({ ...snapshot(), events });
      return { parts, written: this.#written(), dropped };
    });
  }

  /** The index of the first part of an update after which the host's state has the most of what a guess wrote. */
  nearestPart(guess: Guess, parts: readonly UpdatePart[]): number {
    const mirror = this.#mirror;
    const [{ scope, view }] = this.run([guess], new Scope()).parts;
    const missing = (): string[] => keysOf(mirror.patchTo(view, scope));
    const guessed = new Set(missing());
    // The host gives a new entity another id than the guess did, so those are paired by their components.
    const unpaired = [...view.entities]
      .filter(([id]) => isGuessedId(id))
      .map(([, values]) => shapeOf(values));
    const distances = mirror.world.simulate(() =>
      parts.map(({ patch }) => {
        mirror.apply(patch);
        for (const [, values] of patch.spawn ?? []) {
          const at = unpaired.indexOf(shapeOf(values));
          if (at >= 0) unpaired.splice(at, 1);
        }
        return missing().filter((key) => guessed.has(key)).length + unpaired.length;
      }),
    );
    return distances.indexOf(distances.reduce((a, b) => Math.min(a, b)));
  }

  /** They are there only for one simulation. No `init` runs, since the host's state has what those made. */
  #addSystems(): void {
    this.#mirror.engine.systemRegistry.add(this.systems as never, 'code');
  }

  /** Throws if the guess must be dropped. */
  #runOne({ id, name, elapsed, run }: Guess): void {
    const { world, engine } = this.#mirror;
    const drop = (why: string, cause?: unknown): never => {
      throw new KnockonError(
        'rejected',
        `The guess for ${name} ${why}. The display waits for the host instead.`,
        { cause },
      );
    };
    this.#hasRolled = false;
    const outcome = world.transaction(() => {
      engine.store.count(LAST_ENTITY, idBeforeGuess(id));
      engine.features.frames.elapsed.value = elapsed;
      world.run(run, { name: `prediction(${name})` });
      if (this.#hasRolled) drop('drew a random number');
    });
    if (!outcome.ok) drop(`was rejected: ${outcome.reason}`, outcome);
  }

  /** What the guesses have written so far. */
  #written(): Scope {
    const mirror = this.#mirror;
    const { moved, values } = readJournal(mirror.engine.store);
    const scope = new Scope();
    for (const entity of moved.keys()) scope.entities.add(entity);
    for (const { state, entity, previous, value } of values) {
      const { spec } = state;
      if (!mirror.isListed(spec)) continue;
      if (entity) scope.entities.add(entity);
      else scope.resources.add(spec as unknown as AnyResource);
      if (spec.kind !== 'relation') continue;
      for (const link of [previous, value] as { readonly target?: Entity }[])
        scope.addTarget(spec as unknown as Relation, link.target);
    }
    return scope;
  }

  /** It leaves out a new entity that has nothing shared, as the host would. */
  #snapshot(scope: Scope): Snapshot {
    const view = this.#mirror.view(scope);
    const linked = new Set<Entity>();
    for (const lists of view.links.values()) {
      for (const [target, sources] of lists) for (const source of sources) linked.add(source).add(target);
    }
    for (const [entity, values] of view.entities)
      if (isGuessedId(entity) && values.size === 0 && !linked.has(entity)) view.entities.delete(entity);
    return { scope, view };
  }
}
