import { checkArgument, checkDefinition, expectFamily, expectThat } from '../common/checks';
import type { AnyEvent, Immutable } from '../index';
import { deferredAction } from '../internal';
import { type FlowHosting, hosting } from './hosting';
import { type FlowBody, type FlowStep, StepOf } from './step';

/** A flow with its arguments. Use it with `yield*`, or give it to `start` or `followUp`. */
export interface FlowCall<R = unknown> extends FlowStep<R> {
  readonly kind: 'flow';
}

/** A generator that can wait. Call it with its arguments `A` to make a step that gives an `R`. */
export interface Flow<A extends readonly unknown[] = [], R = void> {
  (...args: { [K in keyof A]: Immutable<A[K]> }): FlowCall<Immutable<R>>;
  readonly kind: 'flow';
  /** Identifies it in errors, traces and saves. */
  readonly name: string;
}

/** The options of `flow`. */
export interface FlowOptions {
  /** The events that it passes to `until`. */
  readonly waitsFor?: readonly AnyEvent[];
  /** Raise it when an edit changes the steps. The default is 1. */
  readonly version?: number;
  /** The bodies of earlier versions, by version, so that the calls that began on one can finish. */
  readonly earlier?: Readonly<Record<number, (...args: never) => Generator<unknown, unknown, unknown>>>;
}

export type FlowFunction = (...args: readonly unknown[]) => Generator<unknown, unknown, unknown>;

export interface FlowSpec {
  readonly kind: 'flow';
  readonly name: string;
  readonly version: number;
  readonly bodies: ReadonlyMap<number, FlowFunction>;
  readonly waitsFor: readonly AnyEvent[];
  readonly hosting: FlowHosting;
  /** The step that starts it. */
  readonly start: ReturnType<typeof deferredAction>;
}

function checkBody(name: string, body: unknown): FlowFunction {
  checkArgument(
    (body as Flow)?.kind !== 'flow',
    `A body of ${name} is a flow. Give its generator function instead.`,
  );
  const valid = typeof body === 'function' && !body.constructor.name.startsWith('Async');
  expectThat(valid, `The body of the flow ${name}`, 'a generator, written function* () {}', body);
  return body as FlowFunction;
}

/**
 * Defines a flow. The body is run again to continue it, so it must be pure: it reads and changes the world only
 * inside steps. Its arguments and its result are plain data.
 *
 * @example
 * const turn = flow('turn', function* (player: string) {
 *   const cell = yield* choose(Place, { by: player, options: freeCells });
 *   yield* act((ctx) => ctx.send(Mark, { player, cell }));
 * });
 */
export function flow<A extends readonly unknown[], R>(
  name: string,
  body: (...args: A) => FlowBody<R, NoInfer<A>>,
  options: FlowOptions = {},
): Flow<A, R> {
  checkDefinition(name, options, 'waitsFor, version, earlier');
  const { waitsFor = [], version = 1, earlier = {} } = options;
  expectThat(Array.isArray(waitsFor), `The waitsFor of ${name}`, 'an array of events', waitsFor);
  for (const event of waitsFor) expectFamily(event, 'event');
  const isVersion = (value: number): boolean => Number.isSafeInteger(value) && value >= 1;
  expectThat(isVersion(version), `The version of ${name}`, 'a whole number from 1 up', version);
  expectThat(typeof earlier === 'object' && earlier, `The earlier of ${name}`, 'an object', earlier);

  const bodies = new Map([[version, checkBody(name, body)]]);
  for (const [key, old] of Object.entries(earlier)) {
    expectThat(isVersion(+key) && +key < version, `An earlier version of ${name}`, `below ${version}`, key);
    bodies.set(+key, checkBody(name, old));
  }
  // The computed key names the function.
  const call = { [name]: (...args: unknown[]): unknown => new StepOf('flow', spec, args, name) }[name];
  const spec: FlowSpec = Object.assign(call, {
    kind: 'flow' as const,
    version,
    bodies,
    waitsFor,
    hosting,
    start: deferredAction(`start ${name}`),
  });
  return spec as unknown as Flow<A, R>;
}
