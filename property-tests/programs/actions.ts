import {
  countRelated,
  equalValues,
  firstRelated,
  fork,
  lastRelated,
  onPatch,
  onTrace,
  record,
  save,
  undoHistory,
} from 'knockon';
import { INDEXES, RELATIONS, alter, valueOf } from './vocabulary';

/**
 * What each action of a program does. Each gets a scope: `api` is a world or a `ctx`, `harness` has the
 * definitions and the log, and inside a system `event` and `drafts` are what it was given.
 * What an action returns goes into the log.
 */

export class InjectedError extends Error {}

function entityOf({ api, self, newest }, who) {
  if (who === 'self') return self ?? entityOf({ api }, 0);
  if (who === 'newest') return newest ?? entityOf({ api }, 1);
  if (who < 0) return -who;
  const living = api
    .query()
    .entities()
    .sort((a, b) => a - b);
  return living[who % living.length] ?? 1;
}

export function entriesOf(scope, entries, offset = 0) {
  return entries.map(([name, n, position]) => {
    const component = scope.harness.words[name];
    if (component.kind === 'tag') return component;
    if (position !== undefined) return component.at(entityOf(scope, n), position);
    return component(component.kind === 'relation' ? entityOf(scope, n) : valueOf(name, (n + offset) % 5));
  });
}

/** An outcome in full speaks of one event. A call that has several, or none, is only accepted or not. */
const verdict = (outcome) => (outcome?.ok ? 'ok' : outcome);

const changes = {
  send: ({ api, harness }, event, n) => api.send(harness.words[event], { n }),
  sendTo: (s, who, event, n) => s.api.sendTo(entityOf(s, who), s.harness.words[event], { n }),
  spawn: (s, entries) => (s.newest = s.api.spawn(...entriesOf(s, entries))),
  insert(s, who, entries) {
    const outcome = s.api.insert(entityOf(s, who), ...entriesOf(s, entries));
    return entries.length === 1 ? outcome : verdict(outcome);
  },
  remove(s, who, names) {
    const outcome = s.api.remove(entityOf(s, who), ...s.harness.build(names));
    return names.length === 1 ? outcome : verdict(outcome);
  },
  despawn: (s, who) => s.api.despawn(entityOf(s, who)),
  pushEvent: (s, who, n) => verdict(s.api.pushEvent(entityOf(s, who), s.harness.words.Hit({ n }))),
  schedule(s, delay, name, n, who) {
    const event = s.harness.words[name];
    return s.api.schedule({ ...delay }, event, { n }, ...(event.targeted ? [entityOf(s, who)] : []));
  },
  unschedule: ({ api }, n) => api.unschedule(n + 1),
  setResource: ({ api, harness }, name, n) => verdict(api.setResource(harness.words[name], valueOf(name, n))),
  removeResource: ({ api, harness }, name) => verdict(api.removeResource(harness.words[name])),
};

for (const method of ['addSystem', 'removeSystem', 'enable', 'disable']) {
  changes[method] = ({ api, harness: { systems } }, n) => {
    const system = systems[n % systems.length];
    const applies = method.endsWith('System') ? system !== undefined : api.systems().includes(system);
    return applies && verdict(api[method](system));
  };
}

const reads = {
  look(s, who) {
    const { api, harness } = s;
    const entity = entityOf(s, who);
    const values = api.componentsOf(entity).map((component) => [component.name, api.get(entity, component)]);
    const sources = harness.build(RELATIONS).map((relation) => api.related(entity, relation));
    // The model is a reader of our own, so for it these fall back on `related`.
    const ends = harness
      .build(RELATIONS)
      .map((relation) =>
        [firstRelated, lastRelated, countRelated].map((read) => read(api, entity, relation)),
      );
    return [entity, api.isAlive(entity), values, sources, ends, api.size, api.frame];
  },
  scan({ api, harness }, terms) {
    const fetcher = api.query(...harness.build(terms));
    return [fetcher.size, fetcher.first(), [...fetcher]];
  },
  scanLinked(s, filter, relation, who, terms) {
    const link = s.harness.words[relation](entityOf(s, who));
    const fetcher = s.api.query(filter ? s.harness.lib[filter](link) : link, ...s.harness.build(terms));
    return [fetcher.size, fetcher.first(), [...fetcher]];
  },
  lookUp({ api, harness }, n) {
    // `chunks` stores open drafts early, and what an index sees of them before the next step is not promised.
    const unsettled = harness.chunked && !('tick' in api);
    const indexes = harness
      .build(INDEXES)
      .filter((index) => !unsettled || index.component.name !== 'Position');
    return [
      indexes.map((index) => [api.find(index, n), api.lookup(index, n)]),
      api.named(valueOf('Name', n)),
    ];
  },
};

const isDraft = (term) => term[0] === 'mut' || term[1]?.[0] === 'mut';
const isFilter = (term) =>
  /^(Ghost|Flying|without|having|anyOf|oneOf)$/.test(typeof term === 'string' ? term : term[0]);

/** The drafts among the values that these terms passed. */
export function draftsAmong(terms, values) {
  const outputTerms = terms.filter((term) => !isFilter(term));
  return values.filter((value, at) => value !== undefined && isDraft(outputTerms[at]));
}

const inSystems = {
  alterTarget: ({ drafts = [] }, n) => drafts.forEach((draft) => alter(draft, n)),
  mut(s, who, name, n) {
    const [entity, component] = [entityOf(s, who), s.harness.words[name]];
    if (s.api.has(entity, component)) alter(s.api.mut(entity, component), n);
  },
  set(s, who, name, n) {
    const [entity, component] = [entityOf(s, who), s.harness.words[name]];
    if (s.api.has(entity, component)) s.api.set(entity, component, valueOf(name, n));
  },
  each({ api, harness, midLoop }, terms, n) {
    api.query(...harness.build(terms)).each((entity, ...values) => {
      for (const draft of draftsAmong(terms, values)) alter(draft, (n + entity) % 5);
      midLoop?.();
    });
  },
  /** A write to a column is stored at once, so where the component is not packed, `set` is used instead. */
  chunks({ api, harness, midLoop }, name, filters, n) {
    const component = harness.words[name];
    harness.chunked ||= name === 'Position' && !harness.quiet;
    if (component.kind !== 'packed') {
      return api.query(component, ...harness.build(filters)).each((entity, value) => {
        const cells = { ...value };
        alter(cells, (n + entity) % 5);
        if (!equalValues(cells, value)) api.set(entity, component, cells);
      });
    }
    const fetcher = api.query(...harness.build([['mut', name], ...filters]));
    fetcher.chunks((entities, { x, y }) => {
      entities.forEach((entity, row) => {
        const cells = { x: x[row], y: y[row] };
        alter(cells, (n + entity) % 5);
        [x[row], y[row]] = [cells.x, cells.y];
        midLoop?.();
      });
    });
  },
  mutResource({ api, harness }, name, n) {
    if (api.hasResource(harness.words[name])) alter(api.mutResource(harness.words[name]), n);
  },
  roll: ({ api }, count) => Array.from({ length: count }, () => api.random.int(1, 6)).join(''),
  replace(s, n) {
    const { api, event } = s;
    const [, inserted] = /Insert\((\w+)\)/.exec(event?.name) ?? [];
    if (event?.sendable) api.replace({ n });
    else if (RELATIONS.includes(inserted)) api.replace(entityOf(s, n));
    else if (inserted && !isFilter(inserted)) api.replace(valueOf(inserted, n));
  },
  cancel: ({ api, event }) => void (event?.immutable === false && api.cancel()),
  stopBubbling: ({ api, event }) => void (event && api.stopBubbling()),
  reject: ({ api }) => api.reject('no', { why: 1 }),
  throw() {
    throw new InjectedError();
  },
};

const onWorlds = {
  tick: ({ api }, dt) => api.tick(dt),
  clear: ({ api }) => verdict(api.clear()),
  spawnMany(s, count, entries) {
    const variants = [0, 1, 2].map((offset) => entriesOf(s, entries, offset));
    return s.api.spawnMany(count, (at) => variants[at % 3]);
  },
  /** A loop from outside that changes the world as it goes. */
  despawnEach(s, terms) {
    let budget = 5;
    s.api.query(...s.harness.build(terms)).each((entity) => {
      if (budget-- > 0) s.harness.note(entity, s.api.despawn(entity));
    });
  },
  run: (s, effects) => verdict(s.api.run((ctx) => performEffects({ harness: s.harness, api: ctx }, effects))),
  transaction: (s, calls) => verdict(s.api.transaction((world) => performCalls(s.harness, world, calls))),
  simulate({ api, harness }, calls, seed) {
    const { Fuel } = harness.words;
    const lookAhead = (world) => {
      // Fuel comes back after a simulation, so a rule that looks ahead must get less each time, or never end.
      world.setResource(Fuel, Math.floor(world.resource(Fuel) / (api === world ? 1 : 4)));
      performCalls(harness, world, calls);
      return world.query().entities();
    };
    return api.simulate(lookAhead, seed === undefined ? {} : { seed });
  },
};

/** What must leave no mark. Only a noisy stage does it, and nothing that it logs is kept. */
const noise = {
  noise: (s, action) => void (s.harness.noisy && s.harness.withoutLogging(() => attempt({ ...s }, action))),
  /** Runs a loop, and makes the noise after its first row, with drafts open or a chunks call under way. */
  interrupt(s, loop, action) {
    let rows = 0;
    perform({ ...s, midLoop: () => rows++ === 0 && perform(s, action) }, loop);
  },
  listen: ({ api, harness }, event) => void api.on(harness.build([event])[0], () => {}),
  onCommit: ({ api }) => void api.onCommit(() => {}),
  onPatch: ({ api }) => void onPatch(api, () => {}),
  onTrace: ({ api }) => void onTrace(api, () => {}),
  record: ({ api }) => void record(api),
  undoHistory: ({ api }) => void undoHistory(api),
  save: ({ api }) => save(api),
  playFork({ api, harness }, calls) {
    const scope = { api: fork(api), harness };
    for (const call of calls) attempt(scope, call);
  },
  compact: ({ api }) => api.compact(),
};

const actions = { ...changes, ...reads, ...inSystems, ...onWorlds, ...noise };

function perform(scope, [name, ...parts]) {
  scope.harness.note(name, actions[name](scope, ...parts));
}

export function performEffects(scope, effects) {
  for (const effect of effects) {
    perform(scope, effect);
    if (effect[0] === 'reject') return;
  }
}

/** Names the errors that a program can cause. Any other is a fault, and fails the test. */
function nameOf(error) {
  if (error instanceof InjectedError) return 'planted';
  if (error.code === 'link-cycle' || error.code === 'rejected') return error.code;
  if (error.cause) return nameOf(error.cause);
  throw error;
}

/** Makes a call on a world. If it throws, that is logged and the program goes on. */
export function attempt(scope, call) {
  try {
    perform(scope, call);
  } catch (error) {
    scope.harness.note(call[0], 'threw', nameOf(error));
  }
}

function performCalls(harness, world, calls) {
  const scope = { harness, api: world };
  for (const call of calls) (call[0] === 'throw' ? perform : attempt)(scope, call);
}
