import type { World } from '../index';
import type { Moment } from './moment';
import { showError } from './text';
import type { Timeline } from './timeline';

const NOT_KEPT = 'The state of this moment is no longer kept.';

/** The point in time that the panel shows. */
export class Cursor {
  /** With none, it follows the live world. */
  #chosen: Moment | undefined;
  /** The state at the chosen moment, or why there is none. It is made only when somebody asks. */
  #state: World | string | undefined;

  constructor(
    private readonly world: World,
    private readonly timeline: Timeline,
    private readonly moved: () => void,
  ) {}

  get live(): boolean {
    return this.#chosen === undefined;
  }

  get moment(): Moment {
    return this.#chosen ?? this.timeline.newest;
  }

  /** The number of the live world. While recording is paused, the world may have gone past the newest moment. */
  get end(): number {
    return this.timeline.newest.number + (this.timeline.recording ? 0 : 1);
  }

  get number(): number {
    return this.#chosen?.number ?? this.end;
  }

  /** The live world, a copy of it as it was, or the reason that there can be no copy. */
  get state(): World | string {
    return this.#chosen === undefined ? this.world : (this.#state ??= this.#rebuild(this.#chosen));
  }

  /** Why there is no state, as far as is known without making one. */
  get problem(): string | undefined {
    if (this.#state !== undefined) return typeof this.#state === 'string' ? this.#state : undefined;
    return this.live || this.timeline.past.reaches(this.moment.position) ? undefined : NOT_KEPT;
  }

  choose(moment: Moment | undefined): void {
    if (moment === this.#chosen) return;
    if (moment?.position !== this.#chosen?.position) this.#state = undefined;
    this.#chosen = moment;
    this.moved();
  }

  /** Goes to the moment of this number, or the oldest. At the end it follows the live world again. */
  seek(number: number): void {
    const { moments } = this.timeline;
    this.choose(number >= this.end ? undefined : moments[Math.max(0, number - moments[0].number)]);
  }

  #rebuild({ position }: Moment): World | string {
    const { past } = this.timeline;
    if (!past.reaches(position)) return NOT_KEPT;
    try {
      return past.at(position);
    } catch (error) {
      return `The state of this moment cannot be rebuilt. ${showError(error)}`;
    }
  }
}
