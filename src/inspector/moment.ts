import { type Commit, type Entity, Name, type TracedCall, type TracedStep } from '../index';
import { type Change, type ChangeLine, holderOf } from './change-lines';
import { EntitySet } from './entity-set';
import type { OutlineLine } from './outline';
import type { Term, Word } from './terms';
import { type NameOf, type Span, shortName } from './text';
import { weigh } from './values';

/** The most bytes that the details of all moments may take. */
export const MAX_DETAILS = 16_000_000;
const BYTES_FOR_A_CHANGE = 100;

/** How often some systems ran, and for how many milliseconds. */
export interface Cost {
  runs: number;
  time: number;
}

/** The user's own values in a transaction. They can be large, so they are let go long before its text. */
export interface Details {
  /** For each line of the tree of causes. */
  readonly values: readonly ChangeLine['values'][];
  /** What the entities were called at the time. */
  readonly names: Map<Entity, string>;
  commit: Commit | undefined;
  bytes: number;
}

/** Every step of a call, in no special order. */
export function* stepsOf(call: TracedCall): Iterable<TracedStep> {
  const pending = [call.steps];
  while (pending.length > 0) {
    for (const step of pending.pop()!) {
      if (step.children.length > 0) pending.push(step.children);
      yield step;
    }
  }
}

/** A host makes each move as a `transaction` of a tick and the move, so that word alone would say nothing. */
function titleOf(lines: readonly OutlineLine[]): readonly Span[] {
  if (lines[0].spans[0][1] !== 'transaction') return lines[0].spans;
  const calls = lines.filter(({ depth }) => depth === 1).map(({ spans }) => spans);
  const main = calls.find(([[, name]]) => name !== 'tick') ?? calls[0];
  return main ? [...main, ['dim', 'in a transaction']] : lines[0].spans;
}

/** One transaction. */
export class Moment {
  readonly title: readonly Span[];
  /** Why it left no mark, if it failed. */
  readonly failure: string | undefined;
  cost: Cost | undefined;
  details: Details | undefined;
  /** Its lines as JSON, whose size is plain to count. */
  readonly #tree: string;
  readonly #text: string;
  // These two cover the whole transaction, also where its tree is cut.
  readonly #entities = new EntitySet();
  readonly #definitions = new Set<string>();

  constructor(
    /** Counts up from 1, with no gaps. */
    readonly number: number,
    /** Where the `StateHistory` has the state that it left. */
    public position: number,
    lines: readonly OutlineLine[],
    failure?: string,
  ) {
    // Cloned, since a slice of a string would keep the whole of it alive.
    [this.title, this.failure] = structuredClone([titleOf(lines), failure] as const);
    const spans = lines.flatMap((line) => line.spans);
    this.#tree = JSON.stringify(lines.map(({ depth, spans }) => ({ depth, spans })));
    this.#text = [...spans.map(([, text]) => text), failure].join(' ');
    this.#entities.addAll(spans.flatMap(([, , link]) => (typeof link === 'number' ? [link] : [])));
    const values = lines.map((line) => line.values);
    this.details = {
      values,
      names: new Map(),
      commit: undefined,
      bytes: weigh(new Set(values), MAX_DETAILS),
    };
  }

  /** What it takes without its details. */
  get bytes(): number {
    return this.#tree.length + this.#text.length + this.#entities.bytes;
  }

  lines(): OutlineLine[] {
    return JSON.parse(this.#tree) as OutlineLine[];
  }

  addCall(call: TracedCall): void {
    const entities: Entity[] = [];
    for (const { name, entity, despawned, changes, runs } of stepsOf(call)) {
      this.#definitions.add(name);
      for (const one of entity === undefined ? despawned : [entity, ...despawned]) entities.push(one);
      this.#addChanges(changes, entities);
      for (const run of runs) {
        this.#definitions.add(run.system);
        this.#addChanges(run.changes, entities);
      }
    }
    this.#entities.addAll(entities);
    for (const [entity, name] of call.names) this.#addName(entity, name);
  }

  /** A commit has every change, also those of steps that went untraced. */
  addCommit(commit: Commit, nameOf: NameOf): void {
    const entities = commit.spawned.concat(commit.despawned);
    this.#addChanges(commit.resources, entities);
    this.#addChanges(commit.components, entities);
    this.#entities.addAll(entities);
    this.details!.commit = commit;
    this.details!.bytes += entities.length * BYTES_FOR_A_CHANGE;
    for (const { entity, component, previous, value } of commit.components) {
      if (component === Name) this.#addName(entity, (value ?? previous) as string);
      const targets = component.kind === 'relation' ? ([previous, value] as Entity[]) : [];
      for (const target of targets) if (target !== undefined) this.#addName(target, nameOf(target));
    }
    for (const entity of entities) this.#addName(entity, nameOf(entity));
  }

  matches(term: Term): boolean {
    if (term.kind === 'id') return this.#entities.has(term.entity);
    if (term.kind === 'word') return this.#hasWord(term.word);
    const { name } = term;
    const isLabel = ([, text, link]: Span): boolean => text === `${name}#${link}`;
    return (
      [...this.#definitions].some((one) => one === name || shortName(one) === name) ||
      [...(this.details?.names.values() ?? [])].includes(name) ||
      (this.#text.includes(`${name}#`) && this.lines().some(({ spans }) => spans.some(isLabel)))
    );
  }

  #hasWord(word: Word): boolean {
    if (word.isInText(this.#text) || [...this.#definitions].some((one) => word.isInText(shortName(one))))
      return true;
    if (this.details === undefined) return false;
    const { values, names, commit } = this.details;
    const inChange = (change: Change): boolean =>
      !holderOf(change).opaque &&
      (word.isInValue(change.value ?? '') || word.isInValue(change.previous ?? ''));
    return (
      [...names].some(([entity, name]) => word.isInText(`${name}#${entity}`)) ||
      values.some((named = {}) => Object.values(named).some((value) => word.isInValue(value))) ||
      (commit !== undefined && (commit.resources.some(inChange) || commit.components.some(inChange)))
    );
  }

  #addChanges(changes: readonly Change[], entities: Entity[]): void {
    for (const change of changes) {
      this.#definitions.add(holderOf(change).name);
      if ('entity' in change) entities.push(change.entity);
    }
  }

  #addName(entity: Entity, name: string | undefined): void {
    if (name === undefined || this.details!.names.has(entity)) return;
    this.details!.names.set(entity, name);
    this.details!.bytes += 32 + name.length;
  }
}
