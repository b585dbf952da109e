import { CAPACITIES, MAX_TOTAL, answerFor, bodyFor, perform, sum } from './programs';

// What the manual says that flows do, with generators that stay alive. Nothing is logged or rebuilt. A generator
// cannot go back, so `Model` undoes a move by playing all of the earlier ones again.

class Rejected {
  constructor(readonly reason) {}
}
class Failed {
  constructor(readonly reason) {}
}
/** An automatic answer was rejected. The move must be played again without it. */
class Retry {
  constructor(readonly attempt) {}
}

const step = (kind, fields) => ({
  kind,
  ...fields,
  *[Symbol.iterator]() {
    return yield this;
  },
});
const ask = (kind) => (_, question) => step('ask', { ...question, asks: kind });
const steps = {
  call: (what) => step('call', { what }),
  again: (what) => step('again', { what }),
  act: (fn) => step('act', { fn }),
  choose: ask('choose'),
  chooseMany: ask('chooseMany'),
  chooseNumber: ask('chooseNumber'),
  sleep: ({ time }) => step('sleep', { time }),
  until: (_, { where }) => step('until', { where }),
  all: (branches) => step('all', { branches }),
  race: (branches) => step('race', { branches }),
  autoAnswer: ({ time }, branch, { by }) => step('clock', { time, by, branches: [branch] }),
  acquire: (pool, { priority }) => step('acquire', { pool, priority }),
  release: (pool) => step('release', { pool }),
  pools: [0, 1],
  game: (game) => game,
  total: (game) => game.total,
};
const body = bodyFor(steps);

const inside = (task) => [task, ...task.children.flatMap(inside)];
const around = (task) => (task.parent ? [task.parent, ...around(task.parent)] : []);
const callsAround = (task) => around(task).filter(({ kind }) => kind === 'call');
const isQuestion = (task) => task.kind === 'ask' && !task.answered;
const isOffered = ({ kind, options }) => kind !== 'choose' || options.length > 0;
const clocksOf = (task) =>
  around(task).filter(({ kind, by }) => kind === 'clock' && (by ?? task.by) === task.by);

/** The other branches of each race that ends when this task does. */
function rivalsOf(task) {
  const { parent } = task;
  if (parent?.kind !== 'race' && parent?.kind !== 'clock') return [];
  return [...parent.children.filter((other) => other !== task), ...rivalsOf(parent)];
}

/** One independent flow. A task is a step that has been reached, and `then` takes its result. */
class Flow {
  inbox = [];
  /** While a `finally` block runs for a stop or for `again`, nothing interrupts it. */
  finallyBlocks = 0;

  constructor(
    readonly game,
    what,
    readonly owner,
  ) {
    this.root = this.add(undefined, steps.call(what), () => {});
  }

  add(parent, step, then) {
    const task = { ...step, flow: this, parent, then, children: [], places: [] };
    parent?.children.push(task);
    return task;
  }

  begin(task) {
    const { game } = this;
    if (task.over) return;
    if (task.kind === 'call') return this.beginCall(task, task.what);
    if (task.kind === 'act') return this.act(task, () => task.fn(game));
    if (task.kind === 'again') return this.restart(task.parent, task.what);
    if (task.kind === 'release') {
      const { places } = callsAround(task).find(({ places }) => places.includes(task.pool));
      places.splice(places.indexOf(task.pool), 1);
      return this.finish(task);
    }
    if (task.kind === 'acquire' && game.hasRoom(task.pool) && game.queue(task.pool).length === 0)
      return this.takePlace(task);
    if (task.time !== undefined) task.due = game.now + task.time;
    if (task.kind !== 'ask' && task.kind !== 'all' && task.kind !== 'race') game.waits.push(task);
    if (task.branches) this.beginBranches(task);
  }

  beginCall(call, what) {
    call.generator = body(what);
    this.resume(call, call.generator.next());
  }

  resume(call, { done, value }) {
    if (done) return this.finish(call, value);
    this.begin(this.add(call, value, (result) => this.resume(call, call.generator.next(result))));
  }

  beginBranches(task) {
    const results = [];
    const branches = Object.entries(task.branches).map(([key, branch]) =>
      this.add(task, branch, (value) => {
        results[key] = value;
        if (task.kind === 'all') return task.children.length > 0 || this.finish(task, results);
        this.stop(task.children);
        this.finish(task, task.kind === 'race' ? { key, value } : value);
      }),
    );
    if (branches.length === 0) return this.finish(task, []);
    const early = ({ kind }) => task.kind === 'race' && (kind === 'until' || kind === 'sleep');
    for (const branch of [...branches.filter(early), ...branches.filter((one) => !early(one))])
      this.begin(branch);
  }

  act(task, fn) {
    const { game } = this;
    const outer = game.caused;
    const caused = (game.caused = []);
    const result = fn();
    game.caused = outer;
    this.readInbox();
    const next = () => {
      if (task.over) return;
      if (caused.length === 0) this.finish(task, result);
      else this.begin(this.add(task, steps.call(caused.shift()), next));
    };
    next();
  }

  answer(task, value) {
    this.game.answered = task;
    task.answered = true;
    this.game.endWait(task);
    this.stop(rivalsOf(task));
    if (task.over) return;
    if (task.effect) this.act(task, () => (task.effect(this.game, value), value));
    else this.finish(task, value);
  }

  takePlace(task) {
    callsAround(task)[0].places.push(task.pool);
    this.finish(task);
  }

  finish(task, value) {
    if (task.over) return;
    this.close(task);
    const { answered } = this.game;
    if (task.kind === 'all' && answered && around(answered).includes(task)) this.game.unsealed = true;
    task.then(value);
  }

  close(task) {
    task.over = true;
    task.places = [];
    this.game.endWait(task);
    if (task.parent) task.parent.children = task.parent.children.filter((other) => other !== task);
  }

  stop(tasks) {
    const stopOne = (task) => {
      task.children.forEach(stopOne);
      if (task.generator && !task.over) this.runFinally(task);
      this.close(task);
    };
    tasks.forEach(stopOne);
    if (tasks.length > 0) this.readInbox();
  }

  restart(call, what) {
    call.children = [];
    this.runFinally(call);
    this.readInbox();
    if (!call.over) this.beginCall(call, what);
  }

  runFinally(call) {
    this.finallyBlocks++;
    // A `return` would be forgotten on its way out of a plain generator. No program has a `catch`.
    try {
      this.resume(call, call.generator.throw(call));
    } catch (thrown) {
      if (thrown !== call) throw thrown;
    }
    this.finallyBlocks--;
  }

  /** Takes what happened while this flow acted. */
  readInbox() {
    if (this.finallyBlocks > 0 || this.root.over) return;
    if (this.despawned) return this.stop([this.root]);
    for (const signal of this.inbox.splice(0)) this.receive(signal);
  }

  receive(signal) {
    const waiting = inside(this.root).filter(
      (task) => task.kind === 'until' && this.game.waits.includes(task),
    );
    for (const task of waiting) if (task.where(signal)) this.finish(task, signal);
  }
}

/** The rules and every flow. */
class Game {
  total = 3;
  notes = [];
  signals = 0;
  now = 0;
  owner = 0;
  flows = [];
  started = [];
  /** The tasks that wait for a player, a timer, a signal or a place, in the order that they began to. */
  waits = [];
  /** The follow-ups of the `act` that is running, if one is. */
  caused = undefined;
  attempts = 0;
  /** Which attempts at an automatic answer are known to be rejected. */
  refused = [];

  note(text) {
    this.notes.push(text);
  }

  accepts(amount) {
    return this.total + amount >= 0 && this.total + amount <= MAX_TOTAL;
  }

  add(amount) {
    if (!this.accepts(amount)) throw new Rejected('out of range');
    this.total += amount;
  }

  signal(channel) {
    const signal = { channel, number: ++this.signals };
    const waiting = new Set(this.waits.filter(({ kind }) => kind === 'until').map(({ flow }) => flow));
    for (const flow of this.flows) if (flow.running || waiting.has(flow)) flow.inbox.push(signal);
    for (const flow of waiting) {
      if (flow.running) continue;
      for (const next of flow.inbox.splice(0)) if (!flow.despawned) this.run(flow, () => flow.receive(next));
    }
    this.servePools();
  }

  followUps(calls) {
    if (this.caused) this.caused.push(...calls);
    else for (const what of calls) this.start(what, false, []);
  }

  start(what, owned, started = this.started) {
    const flow = new Flow(this, what, owned ? this.owner : undefined);
    this.flows.push(flow);
    started.push(flow);
    this.run(flow, () => flow.begin(flow.root));
    this.servePools();
  }

  stop(which) {
    if (this.started.length > 0) this.despawn([this.started[which % this.started.length]]);
  }

  replaceOwner() {
    const old = this.owner++;
    this.despawn(this.flows.filter(({ owner }) => owner === old));
  }

  despawn(flows) {
    const alive = flows.filter((flow) => !flow.despawned && !flow.root.over);
    for (const flow of alive) flow.despawned = true;
    for (const flow of alive) {
      if (flow.running) continue;
      this.run(flow, () => flow.stop([flow.root]));
      this.servePools();
    }
  }

  /** Takes a flow to its next waits. Its prompts open only then. */
  advance(flow, work) {
    const { answered } = this;
    this.answered = undefined;
    flow.running = true;
    work();
    flow.running = false;
    this.answered = answered;
    this.waits.push(...inside(flow.root).filter((task) => isQuestion(task) && !this.waits.includes(task)));
  }

  run(flow, work) {
    this.advance(flow, work);
    while (this.answerOverdue(flow));
  }

  endWait(task) {
    this.waits = this.waits.filter((other) => other !== task);
  }

  held(pool) {
    const places = this.flows.flatMap(({ root }) => inside(root)).flatMap(({ places }) => places);
    return places.filter((place) => place === pool).length;
  }

  hasRoom(pool) {
    return this.held(pool) < CAPACITIES[pool];
  }

  queue(pool) {
    return this.waits.filter((task) => task.pool === pool).sort((a, b) => b.priority - a.priority);
  }

  servePools() {
    while (!this.flows.some(({ running }) => running)) {
      const task = steps.pools.map((pool) => this.hasRoom(pool) && this.queue(pool)[0]).find(Boolean);
      if (!task) return;
      if (task.flow.despawned) this.endWait(task);
      else this.run(task.flow, () => task.flow.takePlace(task));
    }
  }

  promptOf(task) {
    const { asks: kind, by, effect } = task;
    let { options = [], min = 1, max = 1 } = task;
    if (typeof options === 'function') options = options(this);
    if (kind === 'choose' && effect) options = options.filter((option) => this.accepts(sum(option)));
    if (kind === 'chooseMany') [min, max] = [min, max].map((count) => Math.min(count, options.length));
    const dues = clocksOf(task).map(({ due }) => due);
    return { kind, by, options, min, max, deadline: dues.length > 0 ? Math.min(...dues) : undefined };
  }

  offered() {
    return this.waits.filter((task) => isQuestion(task) && isOffered(this.promptOf(task)));
  }

  /** Why picks are refused, if they are. */
  refusal(task, picks) {
    const { kind, options, min, max } = this.promptOf(task);
    const count = (items, item) => items.filter((other) => other === item).length;
    const [fewest, most] = kind === 'chooseNumber' ? [1, 1] : [min, max];
    if (picks.length < fewest || picks.length > most) return 'knockon:wrong-count';
    const fits = (pick) =>
      kind === 'chooseNumber' ? pick >= min && pick <= max : count(picks, pick) <= count(options, pick);
    return picks.every(fits) ? undefined : 'knockon:wrong-pick';
  }

  /** Runs the work of an answer. Once that has completed an `all`, a rejection is an error. */
  answering(work) {
    const outer = this.unsealed;
    this.unsealed = false;
    try {
      work();
    } catch (thrown) {
      throw thrown instanceof Rejected && this.unsealed ? new Failed('flow/failed') : thrown;
    }
    this.unsealed = outer;
  }

  /** The fewest and the earliest picks first. */
  everyAnswer(task) {
    const { kind, options, min, max } = this.promptOf(task);
    if (kind === 'chooseNumber') return Array.from({ length: max - min + 1 }, (_, at) => [min + at]);
    const lists = [[]];
    for (const list of lists)
      for (const at of options.keys()) if (!list.includes(at)) lists.push([...list, at]);
    const rises = (list) => list.every((at, place) => place === 0 || list[place - 1] < at);
    const fitting = lists.filter(({ length }) => length >= min && length <= max);
    // The order of picks never matters to these rules, so one order of each is enough.
    return fitting.filter(rises).map((list) => list.map((at) => options[at]));
  }

  /** Gives one automatic answer, and says whether one was due. */
  answerOverdue(flow) {
    const offered = flow.despawned ? [] : this.offered();
    const overdue = inside(flow.root).filter(
      (task) => offered.includes(task) && clocksOf(task).some(({ up }) => up),
    );
    if (overdue.length === 0) return false;
    const preferred = overdue.filter(({ fallback }) => fallback !== undefined);
    const candidates = [
      ...preferred.map((task) => [task, [task.fallback].flat()]).filter((pair) => !this.refusal(...pair)),
      ...[...new Set([...preferred, ...overdue])].flatMap((task) =>
        this.everyAnswer(task).map((picks) => [task, picks]),
      ),
    ];
    const candidate = candidates.find(() => !this.refused.includes(++this.attempts));
    if (!candidate) throw new Failed('flow/failed');
    const [[task, picks], attempt] = [candidate, this.attempts];
    try {
      this.answering(() => this.advance(flow, () => flow.answer(task, valueOf(task, picks))));
    } catch (thrown) {
      throw thrown instanceof Rejected ? new Retry(attempt) : thrown;
    }
    return true;
  }

  answer(move) {
    const open = this.offered();
    const given = answerFor(
      move,
      open.map((task) => this.promptOf(task)),
    );
    if (!given) return;
    const task = open[given.at];
    const refusal = this.refusal(task, given.picks);
    if (refusal) throw new Rejected(refusal);
    this.answering(() => {
      this.run(task.flow, () => task.flow.answer(task, valueOf(task, given.picks)));
      this.servePools();
    });
  }

  tick() {
    this.now++;
    for (const task of this.waits.filter(({ due }) => due === this.now)) {
      if (task.over) continue;
      try {
        this.endWait(task);
        this.run(task.flow, () => (task.kind === 'sleep' ? task.flow.finish(task) : (task.up = true)));
        this.servePools();
      } catch (thrown) {
        throw thrown instanceof Rejected ? new Failed('flow/failed') : thrown;
      }
    }
  }

  play(move, refused) {
    Object.assign(this, { refused, attempts: 0 });
    if (move.op === 'tick') this.tick();
    else if (move.op === 'answer' || move.op === 'guess') this.answer(move);
    else perform(this, move);

    // A prompt may get its first options after its time is up.
    for (let flow; (flow = this.flows.find((one) => this.answerOverdue(one)));) {
      while (this.answerOverdue(flow));
      this.servePools();
    }
    const offered = this.offered();
    const isEmpty = (task) =>
      task.kind === 'race' || task.kind === 'clock'
        ? task.children.every(isEmpty)
        : isQuestion(task) && !offered.includes(task);
    if (this.waits.some((task) => isQuestion(task) && isEmpty(task) && rivalsOf(task).every(isEmpty)))
      throw new Failed('flow/no-options');
  }
}

const valueOf = (task, picks) => (task.asks === 'chooseMany' ? picks : picks[0]);

export class Model {
  game = new Game();
  accepted = [];

  /** Makes a move. Gives `ok`, the reason of its rejection, or the code of its error. */
  play(move, refused = []) {
    try {
      this.game.play(move, refused);
      this.accepted.push([move, refused]);
      return 'ok';
    } catch (thrown) {
      if (thrown instanceof Error) throw thrown;
      this.game = new Game();
      for (const earlier of this.accepted) this.game.play(...earlier);
      if (!(thrown instanceof Retry)) return thrown.reason;
      return this.play(move, [...refused.filter((attempt) => attempt < thrown.attempt), thrown.attempt]);
    }
  }

  observe() {
    const { game } = this;
    const timers = game.waits.filter(({ due }) => due !== undefined).length;
    return {
      total: game.total,
      notes: game.notes,
      prompts: game.offered().map((task) => game.promptOf(task)),
      pools: steps.pools.map((pool) => ({ held: game.held(pool), waiting: game.queue(pool).length })),
      timers,
      // The owner, each flow, and each wait that is not a timer.
      entities: 1 + game.flows.filter(({ root }) => !root.over).length + game.waits.length - timers,
    };
  }
}
