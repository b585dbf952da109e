import type { AnyComponent, Entity, ReadTracker, Reader } from '../../index';
import { trackCommittedReads } from '../../internal';
import type { Game } from '../game/game';
import type { ShareSpec } from '../game/share';
import type { Audience } from './audience';
import type { ChangedValue } from './pending-changes';

/** What a game's `hides` says of the entities that have a shared component, for one audience. */
export class HiddenEntities {
  /** The shared values of the entities that the last `update` hid or showed again. */
  changed: ChangedValue[] = [];
  readonly #answers = new Map<Entity, boolean>();
  readonly #tracker: ReadTracker<Entity>;

  /** `shares` are those of components. */
  constructor(
    private readonly world: Reader,
    private readonly hides: NonNullable<Game['hides']>,
    private readonly shares: readonly ShareSpec[],
    private readonly audience: Audience,
  ) {
    this.#tracker = trackCommittedReads(world);
  }

  has(entity: Entity): boolean {
    return this.#answers.get(entity) ?? this.#ask(entity);
  }

  /** Catches up with the world, in which these shared values have changed. */
  update(values: readonly ChangedValue[]): void {
    for (const { entity, share } of values) {
      if (
        entity === undefined ||
        this.#holds(entity, share) ||
        this.shares.some((one) => this.#holds(entity, one))
      )
        continue;
      this.#answers.delete(entity);
      this.#tracker.forget(entity);
    }
    this.changed = [];
    for (const entity of this.#tracker.takeStale()) {
      if (this.#answers.get(entity) === this.#ask(entity)) continue;
      for (const share of this.shares)
        if (this.#holds(entity, share)) this.changed.push({ share, entity, written: true });
    }
  }

  stop(): void {
    this.#tracker.stop();
  }

  #holds(entity: Entity, { definition }: ShareSpec): boolean {
    return this.world.has(entity, definition as AnyComponent);
  }

  #ask(entity: Entity): boolean {
    const { hides, audience } = this;
    const answer = this.#tracker.read(entity, (world) => !!hides(audience(hides, { entity, world })));
    this.#answers.set(entity, answer);
    return answer;
  }
}
