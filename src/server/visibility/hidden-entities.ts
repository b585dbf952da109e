import type { Entity, ReadTracker, Reader } from '../../index';
import { trackCommittedReads } from '../../internal';
import type { Game } from '../game/game';
import type { Audience } from './audience';

/** What a game's `hides` says of the entities that have a shared component, for one audience. */
export class HiddenEntities {
  /** The entities for which the last `update` found that it must be asked again. */
  changed: readonly Entity[] = [];
  readonly #answers = new Map<Entity, boolean>();
  /** How many slots each entity has. */
  readonly #slots = new Map<Entity, number>();
  readonly #tracker: ReadTracker<Entity>;

  constructor(
    world: Reader,
    private readonly hides: NonNullable<Game['hides']>,
    private readonly audience: Audience,
  ) {
    this.#tracker = trackCommittedReads(world);
  }

  update(): void {
    this.changed = this.#tracker.takeStale();
    for (const entity of this.changed) this.#answers.delete(entity);
  }

  has(entity: Entity): boolean {
    const { hides, audience } = this;
    let answer = this.#answers.get(entity);
    if (answer !== undefined) return answer;
    answer = this.#tracker.read(entity, (world) => !!hides(audience(hides, { entity, world })));
    this.#answers.set(entity, answer);
    return answer;
  }

  /** An answer is kept from the first `retain` until as many calls of `release`. */
  retain(entity: Entity): void {
    this.#slots.set(entity, (this.#slots.get(entity) ?? 0) + 1);
  }

  release(entity: Entity): void {
    const left = this.#slots.get(entity)! - 1;
    if (left > 0) return void this.#slots.set(entity, left);
    this.#slots.delete(entity);
    this.#answers.delete(entity);
    this.#tracker.forget(entity);
  }

  stop(): void {
    this.#tracker.stop();
  }
}
