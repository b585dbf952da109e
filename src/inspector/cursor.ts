import type { World } from '../index';
import { showError } from './text';
import type { Moment, Timeline } from './timeline';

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
    return this.#chosen ?? this.timeline.moments.at(-1)!;
  }

  /** The live world, a copy of it as it was, or the reason that there can be no copy. */
  get state(): World | string {
    return this.#chosen === undefined ? this.world : (this.#state ??= this.#rebuild(this.#chosen));
  }

  choose(moment: Moment | undefined): void {
    if (moment === this.#chosen) return;
    if (moment?.position !== this.#chosen?.position) this.#state = undefined;
    this.#chosen = moment;
    this.moved();
  }

  /** Goes to the moment of this number, or the oldest. Past the newest is the live world. */
  seek(number: number): void {
    const { moments } = this.timeline;
    this.choose(moments[Math.max(0, number - moments[0].number)]);
  }

  #rebuild({ position }: Moment): World | string {
    const { past } = this.timeline;
    if (!past.reaches(position)) return 'The state of this moment is no longer kept.';
    try {
      return past.at(position);
    } catch (error) {
      return `The state of this moment cannot be rebuilt. ${showError(error)}`;
    }
  }
}
