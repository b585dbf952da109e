import fc from 'fast-check';

// A program is plain data. `bodyFor` turns it into a flow's body, for Knockon and for the model alike.

/** The rules keep one total from 0 to this, and reject any change that would not. */
export const MAX_TOTAL = 6;
export const CAPACITIES = [1, 2];

const int = (min, max) => fc.integer({ min, max });
const list = (item, minLength, maxLength) => fc.array(item, { minLength, maxLength });
const maybe = (item) => fc.option(item, { nil: undefined, freq: 2 });
const op = (name, fields = {}) => fc.record({ op: fc.constant(name), ...fields }, { noNullPrototype: true });
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));

const player = fc.constantFrom('ann', 'bob');
const amount = int(-2, 2);
const channel = int(0, 1);
const note = op('note');
const signal = op('signal', { channel });
const change = weighted(
  [3, op('add', { amount })],
  [6, signal],
  [1, op('stop', { which: fc.nat(9) })],
  [1, op('replaceOwner')],
);

/**
 * The model works out what `choose` offers from the total alone. So a program has either `effect`s on `choose`, or
 * `finally` blocks that send signals, which could change the total before such an effect.
 */
function calls(depth, triesEffects) {
  const inner = depth > 0 ? calls(depth - 1, triesEffects) : undefined;
  const effect = maybe(fc.record({ followUp: inner ? maybe(inner) : fc.constant(undefined) }));
  const options = weighted([3, list(amount, 1, 3)], [2, fc.constant('changing')]);
  const asking = { by: player, fallback: fc.option(amount, { nil: undefined, freq: 3 }) };
  const wait = weighted(
    [4, op('choose', { ...asking, options, ...(triesEffects && { effect }) })],
    [1, op('chooseMany', { ...asking, options, effect, min: int(0, 2), more: int(0, 1) })],
    [1, op('chooseNumber', { ...asking, effect, min: int(-2, 1), more: int(0, 3) })],
    [2, op('sleep', { time: int(1, 3) })],
    [4, op('until', { channel: maybe(channel) })],
    [2, op('acquire', { pool: int(0, 1), priority: int(0, 1) })],
  );
  const single = inner
    ? weighted(
        [8, wait],
        [2, change],
        [6, inner],
        [1, op('followUps', { calls: list(inner, 1, 2) })],
        [1, op('start', { call: inner, owned: fc.boolean() })],
      )
    : weighted([3, wait], [2, change]);
  const around = (step) =>
    weighted(
      [4, step],
      [1, op('all', { steps: list(step, 0, 3) })],
      [2, op('race', { steps: list(step, 1, 3) })],
      [2, op('autoAnswer', { step, time: int(1, 2), by: maybe(player) })],
    );
  const step = depth > 0 ? around(around(single)) : around(single);
  const statement = weighted(
    [6, step],
    [2, note],
    [
      3,
      op('try', { body: list(step, 1, 2), last: list(triesEffects ? note : fc.oneof(note, signal), 1, 2) }),
    ],
    [1, op('hold', { pool: int(0, 1), step })],
  );
  return op('call', { body: list(statement, 1, 3), repeats: fc.constantFrom(0, 0, 1, 2) });
}

function programsOf(triesEffects) {
  const start = op('start', { call: calls(2, triesEffects), owned: fc.boolean() });
  const move = weighted(
    [10, op('answer', { which: fc.nat(9), picks: list(fc.nat(9), 3, 3) })],
    [1, op('guess', { which: fc.nat(9), picks: list(amount, 0, 2) })],
    [6, op('tick')],
    [6, change],
    [1, op('followUps', { calls: list(calls(0, triesEffects), 1, 1) })],
  );
  return fc.tuple(list(start, 2, 4), list(move, 10, 30)).map((parts) => parts.flat());
}

/** Lists of moves: the first few start flows. */
export const programs = fc.oneof(programsOf(true), programsOf(false));

/** Does what an `op` represents. `game` is the rules, as a ctx or the model gives them. */
export function perform(game, what) {
  if (what.op === 'add') game.add(what.amount);
  if (what.op === 'signal') game.signal(what.channel);
  if (what.op === 'stop') game.stop(what.which);
  if (what.op === 'replaceOwner') game.replaceOwner();
  if (what.op === 'start') game.start(what.call, what.owned);
  if (what.op === 'followUps') game.followUps(what.calls);
}

export const sum = (answer) => [answer].flat().reduce((a, b) => a + b, 0);

/** The body of the one flow that runs every call. `steps` is knockon/flow, or the model's copy of it. */
export function bodyFor(steps) {
  function question({ op, by, options, effect, fallback: given, min, more, extra }) {
    // A fallback shows only if it is on offer, and is not the first option.
    const fallback = given < 2 && Array.isArray(options) ? options.at(-1) : given;
    return {
      ...extra,
      by,
      fallback: op === 'chooseMany' && fallback !== undefined ? [fallback] : fallback,
      ...(op !== 'choose' && { min, max: min + more }),
      ...(options && {
        options:
          options === 'changing' ? (world) => [-1, 1, 2].slice(0, (steps.total(world) + 3) % 5) : options,
      }),
      effect:
        effect &&
        ((ctx, answer) => {
          const game = steps.game(ctx);
          game.add(sum(answer));
          // It waits first, so that the total alone decides whether the effect is accepted.
          const body = [{ op: 'choose', by, options: [0] }, effect.followUp];
          if (effect.followUp) game.followUps([{ op: 'call', body, repeats: 0 }]);
        }),
    };
  }

  function stepFor(what) {
    switch (what.op) {
      case 'call':
        return steps.call(what);
      case 'choose':
      case 'chooseMany':
      case 'chooseNumber':
        return steps[what.op](steps.Amount, question(what));
      case 'chooseValue': {
        const { min, max, ...asked } = question(what);
        const validate = (value) =>
          value >= min && value <= max ? { value } : { issues: [{ message: 'no' }] };
        const schema = { '~standard': { validate } };
        return steps.chooseValue(steps.Amount, { ...asked, schema, samples: [max + 1, min, max] });
      }
      case 'sleep':
        return steps.sleep({ time: what.time });
      case 'until':
        return steps.until(steps.Signal, { where: ({ channel }) => channel === (what.channel ?? channel) });
      case 'acquire':
        return steps.acquire(steps.pools[what.pool], { priority: what.priority });
      case 'all':
        return steps.all(what.steps.map(stepFor));
      case 'race':
        return steps.race(Object.fromEntries(what.steps.map((step, at) => ['abc'[at], stepFor(step)])));
      case 'autoAnswer':
        return steps.autoAnswer({ time: what.time }, stepFor(what.step), { by: what.by });
      default:
        return steps.act((ctx) => (perform(steps.game(ctx), what), what.op));
    }
  }

  function* run(statements, results) {
    for (const what of statements) {
      if (what.op === 'note') {
        const text = JSON.stringify(results);
        yield* steps.act((ctx) => steps.game(ctx).note(text));
      } else if (what.op === 'try') {
        try {
          yield* run(what.body, results);
        } finally {
          yield* run(what.last, results);
        }
      } else if (what.op === 'hold') {
        yield* steps.acquire(steps.pools[what.pool], { priority: 0 });
        results.push(yield* stepFor(what.step));
        yield* steps.release(steps.pools[what.pool]);
      } else {
        results.push(yield* stepFor(what));
      }
    }
  }

  return function* ({ body, repeats }) {
    const results = [];
    try {
      yield* run(body, results);
      if (repeats > 0) return yield* steps.again({ body, repeats: repeats - 1 });
      return results;
    } finally {
      yield* run([{ op: 'note' }], results);
    }
  };
}

/** The prompt and the picks that a move represents, given the open prompts. */
export function answerFor({ op, which, picks }, open) {
  if (open.length === 0) return undefined;
  const at = which % open.length;
  const { kind, options, min, max } = open[at];
  if (op === 'guess') return { at, picks };
  const size = min + (picks[2] % (max - min + 1));
  if (kind === 'chooseNumber') return { at, picks: [size] };
  const left = [...options];
  return { at, picks: picks.slice(0, size).map((pick) => left.splice(pick % left.length, 1)[0]) };
}
