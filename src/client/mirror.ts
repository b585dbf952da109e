import { familyOf } from '../common/definition';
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
import { REPLICA } from '../internal';
import type { EventMessage, Update } from '../protocol/messages';
import { type ViewPatch, type WorldView, diff, emptyView } from '../protocol/view';

type DefinitionFamily = 'component' | 'resource' | 'event';

/** A world with no systems whose ids are a viewer's aliases, so that readers and listeners work as on any world. */
export class Mirror {
  readonly world: World;
  /** A world has a resource with a default unless told otherwise. A replica has only what it was sent. */
  readonly resources = new Set<AnyResource>();
  /** The ids that the present update passed over: aliases that came and went while the client was away. */
  readonly skipped = new Set<Entity | undefined>();
  readonly #known: Record<DefinitionFamily, Map<string, Definition>> = {
    component: new Map(),
    resource: new Map(),
    event: new Map(),
  };
  #last = 0;

  constructor(definitions: readonly Definition[], onListenerError: ((error: unknown) => void) | undefined) {
    this.world = new World({ seed: 0, onListenerError, [REPLICA]: true } as WorldOptions);
    for (const one of definitions) this.#known[familyOf(one) as DefinitionFamily]?.set(one.name, one);
    for (const one of definitions) if (one.kind === 'resource') this.world.removeResource(one as AnyResource);
  }

  /** Moves to a full view, touching only what differs. */
  show(view: WorldView): void {
    this.apply({ patch: diff(this.#view(), view), events: [] });
  }

  /** One transaction. Events go before despawns, so that one can be aimed at an entity that is leaving. */
  apply({ patch, events }: Update): void {
    this.world.transaction((world) => {
      for (const [entity, values] of patch.spawn ?? []) this.#spawn(entity, values);
      for (const [entity, name] of patch.remove ?? []) world.remove(entity, this.#find('component', name));
      for (const [entity, name, value] of patch.set ?? []) world.insert(entity, this.#entry(name, value));
      if (patch.link) this.#link(patch.link);
      this.#changeResources(patch);
      for (const event of events) this.#send(event);
      for (const entity of patch.despawn ?? []) if (world.isAlive(entity)) world.despawn(entity);
    });
    if (this.skipped.size > 0) this.skipped.clear();
  }

  #spawn(alias: Entity, values: readonly [string, unknown][]): void {
    const { world } = this;
    if (alias <= this.#last) {
      const message = 'The host has gone back to an earlier state of this match. Connect again.';
      throw new KnockonError('client/diverged', message);
    }
    while (++this.#last < alias) {
      this.skipped.add(this.#last as Entity);
      world.despawn(world.spawn());
    }
    world.spawn(values.map(([name, value]) => this.#entry(name, value)));
  }

  /** What the component requires may be hidden from this viewer. If it is not, it comes in its own right. */
  #entry(name: string, value: unknown): Entry {
    return entry(this.#find<AnyComponent>('component', name), value, { requires: false });
  }

  #link(links: NonNullable<ViewPatch['link']>): void {
    const { world } = this;
    const changes = links.map(([source, name, target]) => {
      return { source, relation: this.#find<Relation>('component', name), target };
    });
    const targets = new Set(changes.map(({ target }) => target));
    // A tree that is half rearranged could hold a cycle, so when several links change, branches come off first.
    for (const { source, relation, target } of changes.length > 1 ? changes : []) {
      if (relation.onTargetDespawn !== 'despawn' || world.get(source, relation) === target) continue;
      if (targets.has(source) || world.related(source, relation).length > 0) world.remove(source, relation);
    }
    for (const { source, relation, target } of changes) world.insert(source, relation(target));
  }

  #changeResources(patch: ViewPatch): void {
    for (const [name, value] of patch.setResource ?? []) {
      const resource = this.#find<AnyResource>('resource', name);
      this.world.setResource(resource, value);
      this.resources.add(resource);
    }
    for (const name of patch.removeResource ?? []) {
      const resource = this.#find<AnyResource>('resource', name);
      this.world.removeResource(resource);
      this.resources.delete(resource);
    }
  }

  #send([name, payload, entity]: EventMessage): void {
    if (entity === undefined) this.world.send(this.#find<GlobalEvent<unknown>>('event', name), payload);
    else this.world.sendTo(entity, this.#find<EntityEvent<unknown>>('event', name), payload);
  }

  #view(): WorldView {
    const { world } = this;
    const view = emptyView();
    for (const entity of world.query().entities()) {
      const values = new Map<string, unknown>();
      view.entities.set(entity, values);
      for (const component of world.componentsOf(entity)) {
        const value = world.get(entity, component);
        if (component.kind !== 'relation') {
          values.set(component.name, value);
          continue;
        }
        const lists = view.links.get(component.name) ?? new Map<Entity, readonly Entity[]>();
        lists.set(value as Entity, world.related(value as Entity, component as Relation));
        view.links.set(component.name, lists);
      }
    }
    for (const resource of this.resources) view.resources.set(resource.name, world.resource(resource));
    return view;
  }

  #find<D extends Definition>(family: DefinitionFamily, name: string): D {
    const definition = this.#known[family].get(name);
    if (definition !== undefined) return definition as D;
    throw new KnockonError(
      'unknown-definition',
      `The host shares the ${family} ${name}, which this client does not know. List it in definitions.`,
    );
  }
}
