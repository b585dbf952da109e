import { PREPOSITIONS, comesBeforeChange, describeDue, showsPayload } from '../common/trace-text';
import type {
  Commit,
  ComponentChange,
  Entity,
  ResourceChange,
  Timer,
  TracedCall,
  TracedRun,
  TracedStep,
} from '../index';
import { type ChangeLine, changeLines } from './change-lines';
import { type NameOf, type Span, clip, count, entitySpan, showError, shortName, show } from './text';

/** The most lines that are kept of one transaction. */
const MAX_LINES = 1000;
/** The most changes that are listed in one place, so that one busy system leaves room for the rest. */
const MAX_CHANGES = 100;

/** One line of a tree of causes. Its children are the deeper lines that follow it. */
export interface OutlineLine extends ChangeLine {
  readonly depth: number;
}

/** The lines below it are made only when their turn comes, so a huge tree costs only what is kept. */
interface OutlineNode extends ChangeLine {
  readonly below?: Iterable<OutlineNode>;
}

/** Whether a run did anything, other than queue a step. */
function acted(run: TracedRun): boolean {
  const { changes, rolls, scheduled, unscheduled, replaced, cancelled, rejected, threw } = run;
  const effects = changes.length + rolls.length + scheduled.length + unscheduled.length;
  return effects > 0 || replaced !== undefined || cancelled || rejected !== undefined || threw;
}

class Outliner {
  /** For a step, the systems that queued its consequences. A built-in event has those of the step that it is in. */
  readonly #senders = new Map<TracedStep, ReadonlySet<string | undefined>>();

  /** If the trace is not `whole`, a system may have queued a step that it lacks. */
  constructor(
    private readonly nameOf: NameOf,
    private readonly whole = true,
  ) {}

  *call({ name, steps, outcome, omitted }: TracedCall): Iterable<OutlineNode> {
    const grouped = steps.length === 0 || (name === 'transaction' && steps[0].name !== name);
    if (grouped) yield { spans: [['event', shortName(name)]], below: this.#nodes(steps) };
    else yield* this.#nodes(steps);
    if (omitted > 0) yield { spans: [['warn', `${count(omitted, 'more step')} went untraced.`]] };
    if (outcome?.ok === false && outcome.details !== undefined) {
      const { details } = outcome;
      yield { spans: [['dim', 'details of the rejection'], this.#value(details)], values: { details } };
    }
  }

  *changes(changes: readonly (ComponentChange | ResourceChange)[]): Iterable<OutlineNode> {
    for (const change of changes.slice(0, MAX_CHANGES)) {
      const owner = 'entity' in change ? [this.#entity(change.entity)] : [];
      yield* changeLines(change, owner, this.nameOf);
    }
    const rest = changes.length - MAX_CHANGES;
    if (rest > 0) yield { spans: [['dim', `and ${count(rest, 'more change')}: see Net changes`]] };
  }

  #entity(entity: Entity): Span {
    return entitySpan(entity, this.nameOf);
  }

  #value(value: unknown): Span {
    return ['value', show(value)];
  }

  *#nodes(nodes: readonly TracedStep[], wanted = (_: TracedStep): boolean => true): Iterable<OutlineNode> {
    for (const node of nodes) {
      if (!wanted(node)) continue;
      const { name, event, entity, payload, components, sender, dropped, undone, simulated } = node;
      const spans: Span[] = [['event', shortName(name)]];
      if (showsPayload(node)) spans.push(this.#value(payload));
      if (entity !== undefined && event) spans.push(['dim', 'on']);
      else if (components.length > 0 && PREPOSITIONS.has(name)) {
        const names = clip(components.map((component) => shortName(component.name)).join(', '));
        spans.push(['name', names], ['dim', PREPOSITIONS.get(name)!]);
      }
      if (entity !== undefined) spans.push(this.#entity(entity));
      if (sender !== undefined) spans.push(['dim', `from ${shortName(sender)}`]);
      if (dropped) spans.push(['warn', 'dropped: the entity is dead']);
      else if (event?.sendable && node.runs.length === 0) spans.push(['dim', '(reached no system)']);
      if (undone || simulated) spans.push(['warn', simulated ? 'simulated' : 'undone']);
      yield { spans, values: showsPayload(node) ? { payload } : undefined, below: this.#consequences(node) };
    }
  }

  /** In the order that things happened: the events that can cancel the change, the change itself, and what follows from it. */
  *#consequences(node: TracedStep): Iterable<OutlineNode> {
    const senders = this.#senders.get(node) ?? new Set(node.children.map(({ sender }) => sender));
    for (const child of node.children) {
      if (child.sender === undefined && child.event?.sendable === false && child.children.length === 0)
        this.#senders.set(child, senders);
    }
    for (const run of node.runs)
      yield this.#run(run, node, this.whole && !acted(run) && !senders.has(run.system));
    yield* this.#nodes(node.children, comesBeforeChange);
    const gone = new Set(node.despawned);
    yield* this.changes(node.changes.filter((change) => !('entity' in change && gone.has(change.entity))));
    gone.delete(node.entity!);
    for (const entity of gone) yield { spans: [this.#entity(entity), ['dim', 'despawned with it']] };
    yield* this.#nodes(node.children, (child) => !comesBeforeChange(child));
  }

  #run(run: TracedRun, node: TracedStep, idle: boolean): OutlineNode {
    const spans: Span[] = [[idle ? 'dim' : 'system', shortName(run.system)]];
    if (run.entity !== undefined && run.entity !== node.entity)
      spans.push(['dim', 'at'], this.#entity(run.entity));
    if (run.replaced) spans.push(['warn', 'replaced it with'], this.#value(run.replaced.payload));
    if (run.cancelled) spans.push(['warn', 'cancelled it']);
    if (run.rejected !== undefined) spans.push(['bad', `rejected it: ${clip(run.rejected)}`]);
    if (run.threw) spans.push(['bad', 'threw']);
    if (idle) spans.push(['dim', '(no effect)']);
    return { spans, values: run.replaced, below: this.#effects(run) };
  }

  *#effects({ rolls, changes, scheduled, unscheduled }: TracedRun): Iterable<OutlineNode> {
    for (const { method, args, value } of rolls.slice(0, MAX_CHANGES)) {
      const roll: Span = ['value', `${method}(${args.map(show).join(', ')})`];
      yield {
        spans: [['dim', 'rolled'], roll, ['dim', '→'], ['new', show(value)]],
        values: { args, result: value },
      };
    }
    if (rolls.length > MAX_CHANGES)
      yield { spans: [['dim', `and ${count(rolls.length - MAX_CHANGES, 'more roll')}`]] };
    yield* this.changes(changes);
    for (const timer of unscheduled) yield this.#timer('unscheduled', timer);
    for (const timer of scheduled) yield this.#timer('scheduled', timer);
  }

  #timer(verb: string, { event, payload, entity, ...when }: Timer): OutlineNode {
    const spans: Span[] = [
      ['dim', verb],
      ['event', shortName(event.name)],
    ];
    if (payload !== undefined) spans.push(this.#value(payload));
    if (entity !== undefined) spans.push(['dim', 'on'], this.#entity(entity));
    spans.push(['dim', describeDue(when)]);
    return { spans, values: payload === undefined ? undefined : { payload } };
  }
}

function flatten(roots: Iterable<OutlineNode>): OutlineLine[] {
  const lines: OutlineLine[] = [];
  const stack = [roots[Symbol.iterator]()];
  while (stack.length > 0) {
    const next = stack.at(-1)!.next();
    if (next.done) {
      stack.pop();
    } else if (lines.length === MAX_LINES) {
      return [...lines, { depth: 0, spans: [['warn', `Only the first ${MAX_LINES} lines are kept.`]] }];
    } else {
      const { below, ...line } = next.value;
      lines.push({ depth: stack.length - 1, ...line });
      if (below) stack.push(below[Symbol.iterator]());
    }
  }
  return lines;
}

/** Why a call left no mark, if it failed. */
export function failureOf({ outcome, error }: TracedCall): string | undefined {
  if (outcome === undefined) return `Threw: ${showError(error)}`;
  if (outcome.ok) return undefined;
  return `Rejected${outcome.system === undefined ? '' : ` by ${shortName(outcome.system)}`}: ${clip(outcome.reason, 400)}`;
}

export function outlineCall(call: TracedCall): OutlineLine[] {
  return flatten(new Outliner((entity) => call.names.get(entity), call.omitted === 0).call(call));
}

/** Undo, redo and `load` run no system, so their tree is their net changes. */
export function outlineCommit({ cause, resources, components }: Commit, nameOf: NameOf): OutlineLine[] {
  const below = new Outliner(nameOf).changes([...resources, ...components]);
  return flatten([{ spans: [['event', cause]], below }]);
}
