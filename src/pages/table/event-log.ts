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

/** What the player did, by the name of one of the library's own events. */
const OWN_EVENTS = new Map([
  ['knockon/Connected', 'connected'],
  ['knockon/Disconnected', 'disconnected'],
  ['knockon/Seated', 'joined the game'],
  ['knockon/Unseated', 'left the game'],
  ['knockon/Undone', 'took back a move'],
]);

/** One field needs no name. Several go in brackets, where a flag is just its name and what is not set is left out. */
function fieldsText(scene: Scene, fields: readonly [unknown, unknown][]): string {
  const [[onlyKey, only] = []] = fields;
  const isPlain = only instanceof Ref || typeof only === 'string' || typeof only === 'number';
  if (fields.length === 1 && isPlain && !scene.isPlayer(onlyKey)) return textOf(only);
  function nameOf(key: unknown): string {
    const name = textOf(key);
    return typeof key !== 'string' || scene.players.includes(key)
      ? name
      : name.charAt(0) + words(name).slice(1);
  }
  const parts = fields
    .filter(([, part]) => part !== false && part !== null)
    .map(([key, part]) => (part === true ? nameOf(key) : `${nameOf(key)} ${textOf(part, 1)}`));
  return parts.length > 0 ? `(${parts.join(', ')})` : '';
}

/** Such as "ann: Bought Pearl", or "Orc: Damage (amount 2, critical)". */
function lineText(scene: Scene, { event, payload, entity }: PastEvent): string {
  const shown = scene.shown(event, payload);
  const { player: given, text } = isRecord(shown) ? shown : ({} as Record<string, unknown>);
  if (OWN_EVENTS.has(event.name)) return `${textOf(given)} ${OWN_EVENTS.get(event.name)}`;
  // A player may have typed the text, so it must not pass for a line of the game's.
  if (typeof text === 'string' && text !== '') return typeof given === 'string' ? `${given}: ${text}` : text;
  const player = scene.isPlayer(given) ? given : undefined;
  const name = entity === undefined ? undefined : scene.nameOf(entity);
  const title = entity === undefined ? undefined : scene.titleOf(entity)?.text;
  const fields = entriesOf(shown)?.filter(([key, part]) => !(player && key === 'player') && part !== title);
  const details = fields ? fieldsText(scene, fields) : shown === undefined ? '' : textOf(shown);
  const target = player && name;
  const subject = player ?? name;
  // "Feed Hen 3" would read as the name of a hen.
  const rest = target && /^[^(]/.test(details) ? `(${details})` : details;
  return [subject && `${subject}:`, words(event.name), target, rest].filter(Boolean).join(' ');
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
    return { id: this.#nextId++, text: shorten(lineText(this.scene, event), MAX_LINE) };
  }
}
