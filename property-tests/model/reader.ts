import { Name, requiredBy, toTerm } from './definitions';
import { ascending, byName, inRowOrder } from './state';

export const matches = (terms, values) =>
  values !== undefined && terms.every((term) => toTerm(term).matches(values));

/** What these terms pass from a map of values. `draft` is asked for those that are `mut`. */
export function valuesFor(terms, values, draft) {
  return terms.map(toTerm).flatMap(({ component, drafts }) => {
    if (component === undefined) return [];
    if (component.kind === 'tag') return [values.has(component)];
    return [drafts && values.has(component) ? draft(component) : values.get(component)];
  });
}

/** What a world and a `ctx` can both read. Every answer is a full scan of `this.state`. */
export class Reader {
  get size() {
    return this.state.entities.size;
  }

  get frame() {
    return this.state.frame;
  }

  get elapsed() {
    return this.state.elapsed;
  }

  isAlive(entity) {
    return this.state.entities.has(entity);
  }

  has(entity, component) {
    return this.state.entities.get(entity)?.has(component) ?? false;
  }

  get(entity, component) {
    return this.state.entities.get(entity)?.get(component);
  }

  /** What indexes see. A `ctx` overrides it, since they do not see a draft. */
  stored(entity, component) {
    return this.get(entity, component);
  }

  componentsOf(entity) {
    return [...(this.state.entities.get(entity)?.keys() ?? [])].sort(byName);
  }

  resource(resource) {
    return this.state.resources.has(resource) ? this.state.resources.get(resource) : resource.default;
  }

  hasResource(resource) {
    return this.resource(resource) !== undefined;
  }

  related(target, relation) {
    const links = this.state.links.filter((link) => link.relation === relation);
    return links.map(({ source }) => source).filter((source) => this.get(source, relation) === target);
  }

  lookup({ component, key }, wanted) {
    const holders = [...this.state.entities.keys()].filter((entity) => this.has(entity, component));
    return holders.filter((entity) => key(this.stored(entity, component)) === wanted).sort(ascending);
  }

  find(index, key) {
    return this.lookup(index, key)[0];
  }

  named(name) {
    return this.find({ component: Name, key: (value) => value }, name);
  }

  query(...terms) {
    const has = (entity) => matches(terms, this.state.entities.get(entity));
    const link = requiredBy(terms);
    const entities = () => (link ? this.related(...link) : inRowOrder(this.state)).filter(has);
    const row = (entity) => [
      entity,
      ...valuesFor(terms, this.state.entities.get(entity), (component) => this.mut(entity, component)),
    ];
    return {
      size: entities().length,
      entities,
      first: () => entities().slice(0, 1).map(row)[0],
      each: (visit) => entities().forEach((entity) => has(entity) && visit(...row(entity))),
      [Symbol.iterator]: () => entities().map(row).values(),
    };
  }
}
