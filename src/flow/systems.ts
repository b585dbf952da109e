import { itemsOf } from '../common/append-list';
import { describe, expectThat } from '../common/checks';
import {
  type AnyEvent,
  type Context,
  type Definition,
  type Entity,
  KnockonError,
  type System,
  type World,
  globalEvent,
  system,
} from '../index';
import { deferredAction, markInternal, queueDeferred, worldOf } from '../internal';
import { giveAnswer } from './automatic';
import type { Listed } from './catalog';
import { checkPrompt, damaged } from './check-state';
import { type Choice, ChoiceSpec } from './choice';
import { Condition } from './conditions';
import type { FlowSpec } from './flow';
import { Inbox } from './inbox';
import { checkPicks } from './picks';
import { EntityCapacity, EntityPool, type Pool, PoolSpec } from './pool';
import { Preemptible } from './preemption';
import { untilRejected } from './rejection';
import { schedulerOf, stopDespawned } from './scheduler';
import { Alarm, Answer, AskedBy, Changing, FlowState, OwnedBy, PromptState, isListed } from './state';
import { isPromptKind } from './step';
import { countTickets } from './tickets';
import { EventWaiter, noticeEvent } from './until';

/** Anything that `flows` takes. */
export type FlowDefinition = Choice | Pool | { readonly kind: 'flow'; readonly name: string };

const CONTINUE = deferredAction('continue flow');

function isAwaited(ctx: Context, prompt: Entity): boolean {
  return [...ctx.query(FlowState)].some(([, { tasks }]) =>
    itemsOf(tasks).some(({ kind, wait }) => isPromptKind(kind) && wait === prompt),
  );
}

const takeAnswers = system({
  name: 'knockon/answers',
  on: Answer,
  uses: [FlowState, OwnedBy, PromptState, AskedBy, Changing, EventWaiter, Condition, Inbox],
  run(given, ctx) {
    const { player, prompt, picks } = given;
    const stored = ctx.get(prompt, PromptState);
    if (stored === undefined || stored?.by !== player) return ctx.reject('knockon:closed-prompt');
    const scheduler = schedulerOf(worldOf(ctx)!);
    const offer = scheduler.offers.current(prompt, checkPrompt(stored), picks);
    if (!isListed(offer)) return ctx.reject('knockon:closed-prompt');
    const checked = checkPicks(offer, picks);
    if (!checked.ok) return ctx.reject(checked.reason);
    const flow = ctx.get(prompt, AskedBy)!;
    if (typeof flow !== 'number' || !ctx.has(flow, FlowState)) {
      if (isAwaited(ctx, prompt)) damaged(`the prompt #${prompt} belongs to no flow`);
      // The prompts of a flow that has despawned stay until it has stopped, and a simulation may come in between.
      return ctx.reject('knockon:closed-prompt');
    }
    const work = (): void => {
      scheduler.enter(flow, giveAnswer(prompt, checked.value, given));
      scheduler.checkConditions();
    };
    queueDeferred(ctx, CONTINUE, () => untilRejected(() => scheduler.answering('player', work)));
  },
  settle(world, final) {
    const scheduler = schedulerOf(world);
    untilRejected(() => {
      scheduler.checkConditions();
      if (!scheduler.offers.isSettled) scheduler.offers.settle(final);
    });
  },
});

Object.assign(takeAnswers, {
  isSettled(world: World): boolean {
    const { offers, conditions } = schedulerOf(world);
    return offers.isSettled && (offers.isTrying || conditions.isSettled);
  },
  catchUp: (world: World) => untilRejected(() => schedulerOf(world).offers.storeCurrent()),
});

const takeAlarms = system({
  name: 'knockon/alarms',
  on: Alarm,
  run(alarm, ctx) {
    const flow = ctx.entity;
    queueDeferred(ctx, CONTINUE, (world) => schedulerOf(world).fireAlarm(flow, alarm));
  },
});

/**
 * It is never sent. `flows` returns only systems, so each flow, choice and pool reaches a world as a system that lists
 * it. A save names those that a rule has added or removed, so their names are part of its format.
 */
const Listing = globalEvent('knockon/Listing');
markInternal([Listing]);

function usesOf(subject: Listed): Definition[] {
  if (subject.kind === 'flow') return [];
  if (subject.kind === 'choice') return [subject.marker];
  return [subject.occupancy, subject.setCapacity, EntityPool, EntityCapacity, Preemptible];
}

/** The same definition always has the same system, so that lists may overlap. */
const systems = new WeakMap<Listed | AnyEvent, System>();

function systemFor(subject: Listed | AnyEvent): System {
  let made = systems.get(subject);
  if (made !== undefined) return made;
  if (subject.kind === 'event') {
    made = noticeEvent(subject, (world) => untilRejected(() => schedulerOf(world).enter()));
  } else {
    const uses = usesOf(subject);
    made = system({ name: `knockon/${subject.kind} ${subject.name}`, on: Listing, uses, run() {} });
    Object.defineProperty(made, 'listed', { value: subject });
  }
  systems.set(subject, made);
  return made;
}

function isFlow(value: unknown): value is FlowSpec {
  return typeof value === 'function' && (value as Partial<FlowSpec>).bodies instanceof Map;
}

function toListed(item: unknown): Listed {
  if (isFlow(item) || item instanceof ChoiceSpec || item instanceof PoolSpec) return item;
  throw new KnockonError('wrong-kind', `flows takes flows, choices and pools, but got ${describe(item)}.`);
}

/**
 * The systems that run these flows, choices and pools. A world needs nothing else to run or to load them.
 *
 * @example
 * const world = new World({ systems: [...rules, ...flows([match, turn, Play, Pass])] });
 */
export function flows(definitions: readonly FlowDefinition[]): System[] {
  expectThat(
    Array.isArray(definitions),
    'What flows takes',
    'an array of flows, choices and pools',
    definitions,
  );
  const listed = definitions.map(toListed);
  const events = listed.flatMap((item) => (item.kind === 'flow' ? item.waitsFor : []));
  const own = [...new Set([...listed, ...events])].map(systemFor);
  const all = [takeAnswers, takeAlarms, stopDespawned, countTickets, ...own];
  markInternal(all);
  return all;
}
