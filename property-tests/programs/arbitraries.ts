import fc from 'fast-check';

/**
 * A program is plain data, so that a failure shrinks and prints: some rules, and the calls to make.
 * Each action is a list that begins with the name of a function in actions.ts.
 */

const pick = fc.constantFrom;
const list = (item, maxLength, minLength = 0) => fc.array(item, { minLength, maxLength, size: 'max' });
const action = (name, ...parts) => fc.tuple(fc.constant(name), ...parts);
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const sometimes = (arbitrary) => weighted([2, fc.constant(undefined)], [1, arbitrary]);

const n = fc.nat(4);
const systemNumber = fc.nat(7);
const rngSeed = sometimes(pick('other', 7));

/** From 0 up: a place among the living. Below 0: a bare id, which may be dead or still to come. */
const who = weighted(
  [5, fc.constant('self')],
  [6, fc.nat(4)],
  [2, fc.nat(80)],
  [2, fc.constant('newest')],
  [1, fc.integer({ min: -12, max: -1 })],
);

const numeric = pick('Position', 'Speed');
const draftable = pick('Position', 'Speed', 'Bag');
const settable = pick('Position', 'Speed', 'Bag', 'Level', 'Name');
const relation = pick('ChildOf', 'Likes');
const plain = pick('Position', 'Speed', 'Bag', 'Level', 'Ghost', 'Flying');
const component = weighted([5, plain], [2, relation]);
const queried = weighted([8, component], [1, fc.constant('Hit')]);

const filter = fc.oneof(
  action('without', queried),
  action('having', queried),
  action('anyOf', queried, queried),
  action('oneOf', queried, action('without', queried)),
);
const term = weighted([5, queried], [1, action('optional', queried)], [2, filter]);
const query = list(term, 2, 1);
const draftTerm = weighted([3, action('mut', draftable)], [1, action('optional', action('mut', draftable))]);
const draftQuery = list(fc.oneof(draftTerm, term), 2, 1);

const userGlobal = pick('Ping', 'Pong');
const userTargeted = pick('Poke', 'Rise');
const enter = query.map((terms) => ['Enter', ...terms]);
const exit = query.map((terms) => ['Exit', ...terms]);
const targeted = weighted(
  [4, userTargeted],
  [3, action('Insert', component)],
  [1, action('Remove', component)],
  [4, action('Changed', weighted([4, draftable], [1, component]))],
  [3, enter],
  [1, fc.constant('Spawn')],
  [2, fc.constant('Despawn')],
);
const untargeted = weighted(
  [4, userGlobal],
  [4, exit],
  [2, fc.constant('Tick')],
  [1, pick('AddSystem', 'RemoveSystem')],
);
export const event = fc.oneof(targeted, untargeted);
export { query };

/**
 * `setup` allows systems to be added, removed and disabled from outside, which saves do not hold.
 * `opaque` allows opaque components, which they do not hold either.
 * `noise` strews the program with what must leave no mark, in rules, in groups and between calls.
 */
export function arbitraries({ setup = false, opaque = false, noise = false } = {}) {
  const entry = weighted(
    [10, fc.tuple(plain, n)],
    [4, fc.tuple(relation, who)],
    [3, fc.tuple(relation, who, fc.integer({ min: -4, max: 4 }))],
    [1, action('Name', n)],
    [opaque ? 3 : 0, action('Mesh', n)],
  );
  const entries = list(entry, 3, 1);
  const removable = weighted([8, component], [opaque ? 1 : 0, fc.constant('Mesh')]);
  const delay = fc.oneof(fc.record({ frames: fc.nat(2) }), fc.record({ time: fc.nat(3) }));
  const resource = pick('Score', 'Prize');

  /** What both a world and a `ctx` can do. */
  const change = weighted(
    [4, action('send', userGlobal, n)],
    [6, action('sendTo', who, userTargeted, n)],
    [4, action('spawn', list(entry, 4))],
    [8, action('insert', who, entries)],
    [4, action('remove', who, list(removable, 3, 1))],
    [4, action('despawn', who)],
    [2, action('pushEvent', who, n)],
    [3, action('schedule', delay, fc.oneof(userGlobal, userTargeted), n, who)],
    [1, action('unschedule', n)],
    [1, action('setResource', resource, n)],
    [1, action('removeResource', resource)],
  );
  const read = fc.oneof(
    action('look', who),
    action('scan', query),
    action('scanLinked', pick(null, 'having', 'without', 'anyOf'), relation, who, list(term, 1)),
    action('lookUp', n),
  );
  const systemChange = fc.tuple(pick('addSystem', 'removeSystem'), systemNumber);
  const loop = weighted(
    [2, action('each', draftQuery, n)],
    [3, action('chunks', numeric, list(filter, 1), n)],
  );
  const write = weighted(
    [3, action('alterTarget', n)],
    [4, action('mut', who, draftable, n)],
    [4, action('set', who, settable, n)],
    [5, loop],
    [1, action('mutResource', resource, n)],
    [2, action('roll', pick(1, 2, 40))],
  );
  const verdict = weighted(
    [3, action('replace', n)],
    [4, action('cancel')],
    [2, action('stopBubbling')],
    [2, action('reject')],
    [1, action('throw')],
  );
  const effectOf = (...more) =>
    weighted([8, change], [9, write], [3, read], [1, systemChange], [4, verdict], ...more);
  const callOf = (effect, ...more) =>
    weighted(
      [24, change],
      [8, action('run', list(effect, 5, 1))],
      [5, action('tick', fc.nat(2))],
      [1, action('spawnMany', fc.nat(40), entries)],
      [2, read],
      ...more,
    );
  const groupOf = (call) =>
    fc.oneof(
      action('transaction', list(weighted([12, call], [1, action('throw')]), 4)),
      action('simulate', list(weighted([12, call], [1, action('throw')]), 4), rngSeed),
    );

  const simpleCall = callOf(effectOf());
  const someCalls = list(simpleCall, 4, 1);
  const simulation = action('simulate', someCalls, rngSeed);

  const noiseOf = (weight, ...kinds) => [
    noise ? weight : 0,
    action('noise', weighted([2, read], [4, simulation], ...kinds)),
  ];
  const ending = (items, ...last) => fc.tuple(items, pick(...last)).map(([most, end]) => [...most, end]);
  const failedGroup = action('transaction', ending(someCalls, ['throw'], ['run', [['reject']]]));
  const failedRun = action('run', ending(list(effectOf(), 5), ['throw'], ['reject']));
  const interruptedLoop = action('interrupt', loop, action('noise', fc.oneof(read, simulation)));
  const watcher = fc.tuple(pick('onCommit', 'onPatch', 'onTrace', 'record', 'undoHistory', 'save'));

  const effect = effectOf([2, simulation], noiseOf(8), [noise ? 4 : 0, interruptedLoop]);
  const innerCall = callOf(effect, [4, groupOf(simpleCall)], noiseOf(20, [4, failedGroup]));
  const call = callOf(
    effect,
    [7, groupOf(innerCall)],
    [setup ? 3 : 0, fc.tuple(pick('addSystem', 'removeSystem', 'enable', 'disable'), systemNumber)],
    [1, weighted([3, action('despawnEach', query)], [1, action('clear')])],
    noiseOf(
      40,
      [5, failedGroup],
      [2, failedRun],
      [3, action('listen', event)],
      [2, watcher],
      [2, action('compact')],
      [1, action('playFork', someCalls)],
    ),
  );

  const common = {
    effects: list(effect, 4),
    /** It acts on one run in so many. */
    period: fc.integer({ min: 1, max: 3 }),
    priority: pick(0, 0, 1, -1),
    /** A spare rule is not in the world until something adds it. */
    spare: pick(false, false, false, true),
    init: sometimes(effect),
  };
  const rule = weighted(
    [3, fc.record({ on: list(targeted, 2, 1), target: sometimes(draftQuery), ...common })],
    [2, fc.record({ on: list(fc.oneof(untargeted, event), 2, 1), ...common })],
  );

  /** Now and then dozens of rows, so that columns grow and are journalled whole. */
  const population = fc.tuple(
    weighted([3, fc.nat(3)], [1, fc.integer({ min: 14, max: 70 })]),
    list(entry, 4, 1),
  );
  const program = fc.record({
    rules: list(rule, 8),
    populations: list(population, 4),
    calls: list(call, 16, 1),
  });
  return { program, call, innerCall, effect };
}
