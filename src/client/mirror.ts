import { familyOf } from '../common/definition';
import { endsOf, listedWith } from '../common/edge-parts';
import { getOrCreate } from '../common/get-or-create';
import {
  type AnyComponent,
  type AnyResource,
  type Definition,
  type Entity,
  type EntityEvent,
  type Entry,
  type GlobalEvent,
  KnockonError,
  type Relation,
  World,
  type WorldOptions,
  entry,
} from '../index';
import { LAST_ENTITY, REPLICA, engineOf, linkOf } from '../internal';
import type { EventMessage, UpdatePart } from '../protocol/messages';
import { type ViewPatch, type WorldView, diff, emptyView } from '../protocol/view';
import { Scope } from './scope';

type DefinitionFamily = 'component' | 'resource' | 'event';

/** A world with no systems whose ids are a viewer's aliases, so that readers and listeners work as on any world. */
export class Mirror {
  readonly definitions: readonly Definition[];
  readonly world: World;
  readonly engine: ReturnType<typeof engineOf>;
  readonly #listed: ReadonlySet<Definition>;
  readonly #relations: readonly Relation[];
  readonly #known: Record<DefinitionFamily, Map<string, Definition>> = {
    component: new Map(),
    resource: new Map(),
    event: new Map(),
  };

  constructor(given: readonly Definition[], onListenerError?: (error: unknown) => void) {
    const definitions = (this.definitions = [...new Set(given.flatMap((one) => [one, ...endsOf(one)]))]);
    this.world = new World({ seed: 0, onListenerError, [REPLICA]: true } as WorldOptions);
    this.engine = engineOf(this.world);
    this.#listed = new Set(definitions);
    this.#relations = definitions.filter(({ kind }) => kind === 'relation') as Relation[];
    for (const one of definitions) this.#known[familyOf(one) as DefinitionFamily]?.set(one.name, one);
    for (const one of definitions) if (one.kind === 'resource') this.world.removeResource(one as AnyResource);
  }

  /** Whether the host may send this. */
  isListed(definition: Definition): boolean {
    return this.#listed.has(definition);
  }

  /** A world has a resource with a default unless told otherwise. A replica has only what it was sent. */
  hasResource(resource: AnyResource): boolean {
    return this.isListed(resource) && this.engine.features.resources.has(resource);
  }

  /** What takes this mirror to a view. With a scope, the view must be of that scope. */
  patchTo(view: WorldView, scope?: Scope): ViewPatch {
    return diff(this.view(scope), view);
  }

  /** One transaction. Events go before despawns, so that one can be aimed at an entity that is leaving. */
  apply(patch: ViewPatch, events: readonly EventMessage[] = []): void {
    this.world.transaction((world) => {
      for (const [entity, values] of patch.spawn ?? []) this.#spawn(entity, values);
      for (const [entity, name] of patch.remove ?? []) world.remove(entity, this.find('component', name));
      for (const [entity, name, value] of patch.set ?? []) world.insert(entity, this.#entry(name, value));
      if (patch.link) this.#link(patch.link);
      for (const [name, value] of patch.setResource ?? [])
        world.setResource(this.find<AnyResource>('resource', name), value);
      for (const name of patch.removeResource ?? []) world.removeResource(this.find('resource', name));
      for (const event of events) this.#send(event);
      for (const entity of patch.despawn ?? []) if (world.isAlive(entity)) world.despawn(entity);
    });
  }

  /** Throws if a part adds or sends something that is not listed. */
  checkNames({ patch, events }: UpdatePart): void {
    for (const [, values] of patch.spawn ?? []) for (const [name] of values) this.find('component', name);
    for (const [, name] of [...(patch.set ?? []), ...(patch.link ?? [])]) this.find('component', name);
    for (const [name] of patch.setResource ?? []) this.find('resource', name);
    for (const [name] of events) this.find('event', name);
  }

  /** What a patch would change, if it were applied now. */
  scopeOf(patch: ViewPatch): Scope {
    const { world } = this;
    const scope = new Scope();
    for (const [entity] of [...(patch.spawn ?? []), ...(patch.set ?? [])]) scope.entities.add(entity);
    for (const [source, name, target] of [...(patch.remove ?? []), ...(patch.link ?? [])]) {
      scope.entities.add(source);
      const relation = this.find<Relation>('component', name);
      if (relation.kind !== 'relation') continue;
      scope.addTarget(relation, world.get(source, relation));
      scope.addTarget(relation, target);
    }
    for (const entity of patch.despawn ?? []) {
      scope.entities.add(entity);
      for (const relation of this.#relations) {
        scope.addTarget(relation, world.get(entity, relation));
        for (const source of world.related(entity, relation)) {
          scope.entities.add(source);
          scope.addTarget(relation, entity);
        }
      }
    }
    for (const [name] of patch.setResource ?? []) scope.resources.add(this.find('resource', name));
    for (const name of patch.removeResource ?? []) scope.resources.add(this.find('resource', name));
    return scope;
  }

  /** What it holds of the listed definitions: in a scope, or else all of it. */
  view(scope = this.#wholeScope()): WorldView {
    const { world } = this;
    const view = emptyView();
    for (const entity of scope.entities) {
      if (!world.isAlive(entity)) continue;
      const values = new Map<string, unknown>();
      view.entities.set(entity, values);
      for (const component of world.componentsOf(entity)) {
        if (component.kind !== 'relation' && this.isListed(component))
          values.set(component.name, world.get(entity, component));
      }
    }
    for (const [relation, targets] of scope.targets) {
      const relations = listedWith(relation);
      const lists = getOrCreate(view.links, relations[0].name, () => new Map());
      for (const target of targets) lists.set(target, this.#listOf(target, relations));
    }
    for (const resource of scope.resources)
      if (this.hasResource(resource)) view.resources.set(resource.name, world.resource(resource));
    return view;
  }

  find<D extends Definition>(family: DefinitionFamily, name: string): D {
    const definition = this.#known[family].get(name);
    if (definition !== undefined) return definition as D;
    throw new KnockonError(
      'unknown-definition',
      `The host shares the ${family} ${name}, which this client does not know. List it in definitions.`,
    );
  }

  /** One of the lists in the `links` of a view. */
  #listOf(target: Entity, relations: readonly Relation[]): readonly Entity[] {
    const { world } = this;
    if (relations.length === 1) return world.related(target, relations[0]);
    const { store } = this.engine;
    const items = relations.flatMap((relation, at) =>
      world.related(target, relation).map((edge) => {
        const { order } = linkOf(store, store.component(relation), edge);
        return { item: (at === 0 ? edge : -1 * edge) as Entity, order };
      }),
    );
    return items.sort((a, b) => a.order - b.order).map(({ item }) => item);
  }

  #wholeScope(): Scope {
    const { world } = this;
    const scope = new Scope();
    for (const entity of world.query().entities()) {
      scope.entities.add(entity);
      for (const relation of this.#relations) scope.addTarget(relation, world.get(entity, relation));
    }
    for (const resource of this.#known.resource.values()) scope.resources.add(resource as AnyResource);
    return scope;
  }

  #spawn(alias: Entity, values: readonly [string, unknown][]): void {
    this.engine.store.count(LAST_ENTITY, alias - 1);
    this.world.spawn(values.map(([name, value]) => this.#entry(name, value)));
  }

  /** What the component requires may be hidden from this viewer. If it is not, it comes in its own right. */
  #entry(name: string, value: unknown): Entry {
    return entry(this.find<AnyComponent>('component', name), value, { requires: false });
  }

  #link(links: NonNullable<ViewPatch['link']>): void {
    const { world } = this;
    const changes = links.map(([source, name, target]) => {
      return { source, relation: this.find<Relation>('component', name), target };
    });
    const targets = new Set(changes.map(({ target }) => target));
    // A tree that is half rearranged could hold a cycle, so when several links change, branches come off first.
    for (const { source, relation, target } of changes.length > 1 ? changes : []) {
      if (relation.onTargetDespawn !== 'despawn' || world.get(source, relation) === target) continue;
      if (targets.has(source) || world.related(source, relation).length > 0) world.remove(source, relation);
    }
    for (const { source, relation, target } of changes) world.insert(source, relation(target));
  }

  /** On a display, an event's entity may be gone already, or not there yet. */
  #send([name, payload, entity]: EventMessage): void {
    const { world } = this;
    const event = this.find('event', name);
    if (entity === undefined) world.send(event as GlobalEvent<unknown>, payload);
    else if (world.isAlive(entity)) world.sendTo(entity, event as EntityEvent<unknown>, payload);
  }
}
