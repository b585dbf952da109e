import type { Replica } from '../../client/index';
import { edgePartsOf, isEdgeEnd } from '../../common/edge-parts';
import { type Shape, UNSEEN, mapEntities } from '../../common/entity-shape';
import { getOrCreate } from '../../common/get-or-create';
import { isRecord } from '../../common/plain-data';
import {
  type AnyComponent,
  type AnyResource,
  type Definition,
  type Edge,
  type Entity,
  Name,
  type Reader,
} from '../../index';
import type { ShareSpec } from '../../server/game/share';
import type { Game } from '../../server/index';
import { gridOf } from './grid';
import { Ref, formatted } from './text';
import { shorten, words } from './words';

const MAX_NAME = 60;
/** How many relations to follow in search of an owner. */
const MAX_LINKS = 4;

const isTitle = (text: unknown): text is string =>
  typeof text === 'string' && text.length <= MAX_NAME && /^.+$/.test(text);

export const entityTarget = (entity: Entity): string => `entity ${entity}`;

/** What one viewer sees of a match, with the names and owners that a player would give to its entities. */
export class Scene<Source extends Reader & Partial<Pick<Replica, 'viewer'>> = Replica> {
  /** The shared components, in the game's order. The ends of an edge are not among them. */
  readonly components: readonly AnyComponent[];
  readonly edges: readonly Edge<unknown>[];
  readonly resources: readonly AnyResource[];
  readonly #shapes: ReadonlyMap<Definition, Shape | undefined>;
  /** The last name of each entity that was shown, so that the log can name one that has just gone. */
  readonly #names = new Map<Entity, string>();

  constructor(
    readonly game: Game<unknown>,
    readonly replica: Source,
    readonly players: readonly string[],
  ) {
    const shares = game.shares as readonly ShareSpec[];
    const shared = shares.map(({ definition }) => definition).filter((one) => !isEdgeEnd(one));
    this.components = shared.filter(({ kind }) => kind !== 'event' && kind !== 'resource') as AnyComponent[];
    this.edges = shared.filter(edgePartsOf) as Edge<unknown>[];
    this.resources = shared.filter(({ kind }) => kind === 'resource') as AnyResource[];
    this.#shapes = new Map(
      shares.map(({ definition, entities }) => [definition, definition.kind === 'relation' || entities]),
    );
  }

  isPlayer(value: unknown): value is string {
    return typeof value === 'string' && this.players.includes(value);
  }

  entities(): Entity[] {
    const all = new Set(this.components.flatMap((component) => this.replica.query(component).entities()));
    return [...all].sort((a, b) => a - b);
  }

  /** An entity's components with their values. */
  partsOf(entity: Entity): [AnyComponent, unknown][] {
    const present = this.components.filter((component) => this.replica.has(entity, component));
    return present.map((component) => [component, this.replica.get(entity, component)]);
  }

  /** The kind and the ends of an entity, if it is an edge. */
  edgeOf(entity: Entity): { kind: Edge<unknown>; ends: [Entity, Entity] } | undefined {
    const kind = this.edges.find((one) => this.replica.has(entity, one));
    const ends = kind?.ends(this.replica, entity);
    return kind && ends && { kind, ends };
  }

  /** The player that a component names, or else the owner of what the entity is related to, or of an edge's first end. */
  ownerOf(entity: Entity, links = MAX_LINKS): string | undefined {
    const edge = this.edgeOf(entity);
    if (edge) return edge.kind.symmetric || links === 0 ? undefined : this.ownerOf(edge.ends[0], links - 1);
    const parts = this.partsOf(entity);
    // Players choose their names, so one may also be the name of a card.
    const owners = parts.filter(([{ name }]) => /own|player/i.test(name));
    const named = [...owners, ...parts].map(([, value]) =>
      isRecord(value) ? (value.owner ?? value.player) : value,
    );
    const link = parts.find(([{ kind }]) => kind === 'relation');
    const owner = named.find((value) => this.isPlayer(value));
    return owner ?? (link && links > 0 ? this.ownerOf(link[1] as Entity, links - 1) : undefined);
  }

  /** What to call an entity, with the component that says so if it says no more. There is none for a bare one. */
  titleOf(entity: Entity): { text: string; from?: AnyComponent } | undefined {
    const name = this.replica.get(entity, Name);
    if (name !== undefined) return { text: name, from: Name };
    const edge = this.edgeOf(entity);
    if (edge) {
      const names = edge.ends.map((end) =>
        this.edgeOf(end) ? words(this.edgeOf(end)!.kind.name) : this.nameOf(end),
      );
      return { text: names.join(edge.kind.symmetric ? ' ↔ ' : ' → ') };
    }
    const parts = this.partsOf(entity).filter(
      ([{ kind }, value]) => kind !== 'relation' && !this.isPlayer(value),
    );
    const called = parts.find(([, value]) => isRecord(value) && isTitle(value.name));
    if (called) return { text: (called[1] as { name: string }).name };
    // A card's kind is a better name than its formatted health.
    const texts = parts.filter(([, value]) => typeof value === 'string');
    for (const [from, value] of [...texts, ...parts.filter(([{ format }]) => format)]) {
      const text = formatted(from, value) ?? value;
      if (isTitle(text) && !gridOf(from, value, this.players)) return { text, from };
    }
    if (parts.length === 0) return undefined;
    const [[first, value]] = parts;
    if (typeof value === 'number') return { text: `${words(first.name)} ${value}`, from: first };
    return { text: words(first.name), from: first.kind === 'tag' ? first : undefined };
  }

  nameOf(entity: Entity): string {
    // A viewer's aliases mean nothing to them. The numbers of a whole world are those of the inspector.
    const unnamed = (text: string): string => (this.replica.viewer === undefined ? `#${entity}` : text);
    if (!this.replica.isAlive(entity))
      return this.#names.get(entity) ?? (entity === UNSEEN ? 'something hidden' : unnamed('something'));
    const title = this.titleOf(entity);
    const owner = title?.from === Name || this.edgeOf(entity) ? undefined : this.ownerOf(entity);
    const text = shorten(title?.text ?? unnamed('hidden card'), MAX_NAME);
    const name = owner === undefined || owner === this.replica.viewer ? text : `${owner}'s ${text}`;
    this.#names.set(entity, name);
    return name;
  }

  forgetDead(): void {
    for (const entity of this.#names.keys()) if (!this.replica.isAlive(entity)) this.#names.delete(entity);
  }

  /** A copy of a value with a `Ref` in place of each entity. */
  withRefs(value: unknown, shape: Shape | undefined): unknown {
    const refs = new Map<Entity, Ref>();
    const refTo = (entity: Entity): Ref => new Ref(entityTarget(entity), this.nameOf(entity), entity);
    return mapEntities(value, shape, (place) =>
      typeof place === 'number' ? getOrCreate(refs, place as Entity, () => refTo(place as Entity)) : place,
    );
  }

  /** The same, for the value of a shared definition. */
  shown(definition: Definition, value: unknown): unknown {
    return this.withRefs(value, this.#shapes.get(definition));
  }
}
