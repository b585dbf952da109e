import { getOrCreate } from '../../common/get-or-create';
import { type AnyComponent, type Entity, Name, type Relation } from '../../index';
import type { Scene } from './scene';
import { words } from './words';

/** Edges of one kind, or entities that have the same relation to the same target, or else the same first tag. */
export interface Group {
  readonly key: string;
  readonly title: string;
  /** The edge, relation or tag. */
  readonly by?: AnyComponent;
  readonly entities: readonly Entity[];
}

/** The entities of one player, or of nobody. */
export interface Area {
  readonly owner: string | undefined;
  readonly groups: readonly Group[];
}

interface Gathered {
  readonly by?: AnyComponent;
  readonly target?: Entity;
  readonly entities: Entity[];
}

const { compare } = new Intl.Collator(undefined, { numeric: true });

function groupsOf(scene: Scene, owner: string | undefined, entities: readonly Entity[]): Group[] {
  const { components, replica } = scene;
  const marks = ['relation', 'tag'].flatMap((kind) => components.filter((one) => one.kind === kind));
  const dividers = [...marks, ...scene.edges];
  const gathered = new Map<string, Gathered>();
  for (const entity of entities) {
    const by = scene.edgeOf(entity)?.kind ?? marks.find((one) => replica.has(entity, one));
    const target = by?.kind === 'relation' ? (replica.get(entity, by) as Entity) : undefined;
    getOrCreate(gathered, `${by?.name} ${target}`, () => ({ by, target, entities: [] })).entities.push(
      entity,
    );
  }
  const targets = new Set([...gathered.values()].flatMap(({ target }) => target ?? []));
  const byName = (a: Entity, b: Entity): number =>
    compare(replica.get(a, Name) ?? '', replica.get(b, Name) ?? '');
  const rank = ({ by }: Gathered): number => (by ? dividers.indexOf(by) : -1);

  return [...gathered]
    .sort(([, a], [, b]) => rank(a) - rank(b))
    .map(([key, { by, target, entities }]) => {
      const title = by ? words(by.name) : '';
      if (target === undefined || !replica.isAlive(target))
        return { key, title, by, entities: entities.sort(byName) };
      // A player's piles often all link to one entity, which then needs no mention.
      const isObvious = owner !== undefined && targets.size === 1 && scene.ownerOf(target) === owner;
      const members = new Set(entities);
      const inOrder = replica.related(target, by as Relation).filter((entity) => members.has(entity));
      return { key, title: isObvious ? title : `${title}: ${scene.nameOf(target)}`, by, entities: inOrder };
    });
}

/** The visible entities by owner: the viewer's own first, then nobody's, then the other players'. */
export function areasOf(scene: Scene): Area[] {
  const { players, replica } = scene;
  const byOwner = new Map<string | undefined, Entity[]>();
  for (const entity of scene.entities()) getOrCreate(byOwner, scene.ownerOf(entity), () => []).push(entity);
  const owners = [replica.viewer, undefined, ...players.filter((player) => player !== replica.viewer)];
  return owners
    .filter((owner): owner is string | undefined => owner !== null && byOwner.has(owner))
    .map((owner) => ({ owner, groups: groupsOf(scene, owner, byOwner.get(owner)!) }));
}
