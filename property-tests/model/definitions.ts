/** The model's definitions and terms. They have the names of the real ones, and check nothing. */

/** A class, so that copying the state leaves definitions as they are. */
class Definition {
  constructor(fields) {
    Object.assign(this, fields);
  }
}

/** An entry of a relation is also a term. */
const linkTerm = (relation, target) => ({
  term: { required: [target, relation], matches: (values) => values.get(relation) === target },
});

function defineComponent(kind, name, { requires = [], ...options } = {}) {
  const made = (value) => ({ component: made, value, ...(kind === 'relation' && linkTerm(made, value)) });
  made.at = (value, position) => ({ component: made, value, position });
  Object.defineProperty(made, 'name', { value: name });
  return Object.assign(made, { kind, requires, ...options });
}

export const component = (name, options) => defineComponent('component', name, options);
export const relation = (name, options) => defineComponent('relation', name, options);
export const eventComponent = (name) => defineComponent('eventComponent', name);
export const packed = (name, _fields, options) => component(name, options);
export const Name = component('knockon:Name');

export function tag(name, options) {
  const made = defineComponent('tag', name, options);
  return Object.assign(made, { component: made, value: true });
}

export const resource = (name, options) => new Definition({ kind: 'resource', name, ...options });
export const index = (name, component, key) => new Definition({ kind: 'index', name, component, key });
export const system = (options) => new Definition({ kind: 'system', ...options });

/** A term has a name, says whether it `matches` a map of values, and may pass one `component`. */
export function toTerm(term) {
  if (term.term) return term.term;
  if (term.matches) return term;
  const matches = (values) => values.has(term);
  return { name: term.name, matches, component: term.kind === 'tag' ? undefined : term };
}

export const mut = (component) => ({ ...toTerm(component), drafts: true });

export const optional = (term) => ({
  name: `optional(${term.name})`,
  matches: () => true,
  component: term.matches ? term.component : term,
  drafts: term.drafts,
});

const nameOf = (terms) => terms.map((term) => term.name).join(', ');

/** The target and relation of the first link that every match must have. */
export const requiredBy = (terms) => terms.map((term) => toTerm(term).required).find(Boolean);

const filter =
  (verb, accepts) =>
  (...terms) => ({
    name: `${verb}(${nameOf(terms)})`,
    required: verb === 'having' ? requiredBy(terms) : undefined,
    matches: (values) => accepts(terms.filter((term) => toTerm(term).matches(values)).length, terms.length),
  });

export const having = filter('having', (matched, all) => matched === all);
export const without = filter('without', (matched) => matched === 0);
export const anyOf = filter('anyOf', (matched) => matched > 0);
export const oneOf = filter('oneOf', (matched) => matched === 1);

/** Events are told apart by name. */
const event = (name, fields) => new Definition({ kind: 'event', name, immutable: false, ...fields });
const notice = (name, fields) => event(`knockon:${name}`, { immutable: true, ...fields });

export const globalEvent = (name) => event(name, { sendable: true });
export const entityEvent = (name, options) => event(name, { sendable: true, targeted: true, ...options });

export const Insert = (component) => event(`knockon:Insert(${component.name})`);
export const Remove = (component) => event(`knockon:Remove(${component.name})`);
export const Despawn = event('knockon:Despawn');
export const Changed = (component) => notice(`Changed(${component.name})`);
export const Enter = (...terms) => notice(`Enter(${nameOf(terms)})`, { role: 'Enter', terms });
export const Exit = (...terms) => notice(`Exit(${nameOf(terms)})`, { role: 'Exit', terms });
export const Spawn = notice('Spawn');
export const Tick = notice('Tick');
export const AddSystem = notice('AddSystem');
export const RemoveSystem = notice('RemoveSystem');
