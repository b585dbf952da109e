import type { PastEvent } from '../../client/index';
import { isRecord } from '../../common/plain-data';
import type { AnyEvent } from '../../index';
import type { Scene } from './scene';
import { Ref, entriesOf, textOf } from './text';
import { shorten, words } from './words';

const MAX_LINES = 200;
const MAX_LINE = 500;

export interface Line {
  readonly id: number;
  readonly text: string;
}

/** Such as "ann: Bought Pearl", or "Orc: Damage amount 2". */
function lineText(scene: Scene, { event, payload, entity }: PastEvent): string {
  const shown = scene.shown(event, payload);
  const player = isRecord(shown) && scene.isPlayer(shown.player) ? shown.player : undefined;
  const name = entity === undefined ? undefined : scene.nameOf(entity);
  const title = entity === undefined ? undefined : scene.titleOf(entity)?.text;
  const fields = entriesOf(shown)?.filter(([key, part]) => !(player && key === 'player') && part !== title);
  const isNamed = fields?.length === 1 && (typeof fields[0][1] === 'string' || fields[0][1] instanceof Ref);
  const rest = !fields ? shown : fields.length === 0 ? undefined : isNamed ? fields[0][1] : new Map(fields);
  const details = [player && name, rest === undefined ? undefined : textOf(rest)].filter(Boolean).join(', ');
  const subject = player ?? name;
  return shorten(`${subject ? `${subject}: ` : ''}${words(event.name)} ${details}`.trim(), MAX_LINE);
}

/** The last shared events as text. Each is put into words when it happens, while its entities still have names. */
export class EventLog {
  lines: readonly Line[] = [];
  #nextId = 0;
  readonly events: readonly AnyEvent[];

  constructor(private readonly scene: Scene) {
    const shared = scene.game.shares.map(({ definition }) => definition);
    this.events = shared.filter(({ kind }) => kind === 'event') as AnyEvent[];
  }

  /** Starts again from the host's history, which has what happened while this viewer was away. */
  catchUp(): void {
    const { game, replica } = this.scene;
    if (!game.history) return;
    this.lines = replica
      .history()
      .slice(-MAX_LINES)
      .map((event) => this.#lineOf(event));
  }

  add(event: PastEvent): void {
    this.lines = [...this.lines.slice(1 - MAX_LINES), this.#lineOf(event)];
  }

  #lineOf(event: PastEvent): Line {
    return { id: this.#nextId++, text: lineText(this.scene, event) };
  }
}
