import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { AnyEvent, Context, Delay, Entity, Immutable, Reader } from '../index';
import type { ChoiceSpec } from './choice';
import type { FlowSpec } from './flow';
import type { PoolSpec } from './pool';

/** What a step yields to its flow. `Restart` is what it would pass to `again`. */
export interface Yielded<Restart = never> {
  /** For the compiler only: it does not exist at run time. */
  readonly '~restart': Restart;
}

/** Something that a flow does with `yield*`, which then gives an `R`. Making one does nothing by itself. */
export interface FlowStep<R = unknown, Restart = never> {
  [Symbol.iterator](): Iterator<Yielded<Restart>, R, unknown>;
}

/** The generator of a flow that returns an `R` and takes the arguments `A`. */
export type FlowBody<R = void, A extends readonly unknown[] = never> = Generator<
  Yielded<Immutable<A>>,
  R,
  unknown
>;

export type PromptKind = 'choose' | 'chooseMany' | 'chooseNumber' | 'chooseValue';

/** What the kinds of prompt are given, before it is checked. */
export interface Question {
  readonly by: string;
  readonly options?: readonly unknown[] | ((world: Reader) => readonly unknown[]);
  readonly min?: number;
  readonly max?: number;
  readonly effect?: (ctx: Context, answer: unknown) => unknown;
  readonly fallback?: unknown;
  readonly about?: unknown;
  readonly showRefused?: boolean;
  readonly lookAhead?: boolean;
  readonly schema?: StandardSchemaV1;
  readonly samples?: Question['options'];
}

export interface EventFilter {
  readonly entity?: Entity;
  readonly where?: (payload: unknown, world: Reader, entity: Entity | undefined) => boolean;
}

export interface PoolOptions {
  /** Uses that entity's own pool. Each entity has a separate one, with its own places and its own queue. */
  readonly of?: Entity;
}

export interface AcquireOptions extends PoolOptions {
  /** A higher one goes first. The default is 0. */
  readonly priority?: number;
  /** If the pool is full, takes the place of a holder that has a lower priority and waits on `preempted`. */
  readonly preempt?: boolean;
}

/** For each kind of step, its two arguments. */
interface Arguments extends Record<PromptKind, [ChoiceSpec, Question]> {
  flow: [FlowSpec, readonly unknown[]];
  act: [(ctx: Context) => unknown, undefined];
  again: [undefined, readonly unknown[]];
  sleep: [Delay, undefined];
  until: [AnyEvent, EventFilter];
  all: [readonly AnyStep[], undefined];
  race: [Readonly<Record<string, AnyStep>>, undefined];
  autoAnswer: [AnyStep, { readonly delay: Delay; readonly options: { readonly by?: unknown } }];
  waitFor: [(world: Reader) => unknown, undefined];
  acquire: [PoolSpec, AcquireOptions];
  release: [PoolSpec, PoolOptions];
  preempted: [PoolSpec, PoolOptions];
}

export type StepKind = keyof Arguments;

/** What a body is interrupted with when its call stops. */
export const STOP = Symbol('stop');

/** Yields one step, and returns what the flow is given back. It costs much less than a generator. */
class YieldOnce {
  done = false;
  private yielded = false;

  constructor(public value: unknown) {}

  next(result: unknown): this {
    if (this.yielded) {
      this.done = true;
      this.value = result;
    }
    this.yielded = true;
    return this;
  }

  throw(thrown: unknown): never {
    throw thrown;
  }
}

/** A step is made again each time that its flow is rebuilt, so its arguments are checked only when it begins. */
export class StepOf<K extends StepKind> {
  constructor(
    readonly kind: K,
    readonly subject: Arguments[K][0],
    readonly details: Arguments[K][1],
    readonly name: string | undefined = undefined,
    readonly by: string | undefined = undefined,
  ) {}

  [Symbol.iterator](): YieldOnce {
    return new YieldOnce(this);
  }
}

export type AnyStep<K extends StepKind = StepKind> = { [P in K]: StepOf<P> }[K];

export function isPromptKind(kind: StepKind): kind is PromptKind {
  return kind === 'choose' || kind === 'chooseMany' || kind === 'chooseNumber' || kind === 'chooseValue';
}

/** A step as errors show it, such as `choose Play by ann`. */
export function describeStep(kind: unknown, name: unknown, by: unknown): string {
  return `${kind}${name === undefined ? '' : ` ${name}`}${by === undefined ? '' : ` by ${by}`}`;
}
