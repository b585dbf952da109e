import { type List, itemsOf } from '../common/append-list';
import { type Entity, component, entityEvent, formatValue, globalEvent, relation, tag } from '../index';
import { markInternal } from '../internal';
import type { ChoiceMarker } from './choice';
import type { NestedList } from './nested-list';
import { ANSWER } from './received';
import { type PromptKind, type StepKind, describeStep } from './step';

// What flows keep in a world. Saves hold all of it, so this is a stored format: see docs/formats.md.

/** The newest layout of a flow's state. Every older one must keep opening. */
export const FLOW_FORMAT = 1;

/** A log has this many items for each finished step: its kind, its name, its `by` and its result. */
export const LOG_ENTRY = 4;

/** An answer that nothing has acted on. */
export interface SealedAnswer {
  /** The finished step that holds it: its index in the log of a call, or among the steps of an `all`. */
  readonly step: number;
  readonly by: string;
  readonly choice: string;
  readonly value: unknown;
  /** On the first answer of a step that acted: what that step held when it finished. */
  readonly inside?: Pick<StoredTask, 'args' | 'version' | 'log'> & {
    readonly sealed: List<SealedAnswer>;
  };
}

/** A step in progress. Fields that do not apply are left out. */
export interface StoredTask {
  /** How many steps it is inside. Its parent is the nearest task before it that is one less deep. */
  depth: number;
  kind: StepKind;
  name?: string;
  by?: string;
  /** In a `race`, its key. */
  key?: string;
  /** For a call of a flow. One that has not begun has only `args`. */
  args?: readonly unknown[];
  version?: number;
  log?: List;
  /** The names of the pools in which the call holds a place, once for each place. */
  places?: readonly string[];
  /** The timer or the entity that it waits on. */
  wait?: number;
  /** What its timer will send. */
  alarm?: number;
  /** For `autoAnswer`: when the time is up. It has no `wait` from then on. */
  deadline?: number;
  /** For a finished step of an `all`, and for a step that waits only for its follow-ups. */
  result?: readonly [unknown];
  sealed?: List<SealedAnswer>;
  /** Whether an `act` or an `effect` has run inside it. */
  acted?: true;
}

export interface StoredFlow {
  readonly format: number;
  /** How many timers the flow has set. */
  readonly alarms: number;
  /** Each task, and then those inside it. The first is the call that was started. */
  readonly tasks: readonly StoredTask[] | NestedList<StoredTask>;
}

/** Each step that a flow waits on, after the calls that lead to it. */
function describeFlow(state: StoredFlow): string {
  const tasks = itemsOf(state.tasks);
  const calls: (string | undefined)[] = [];
  const lines: string[] = [];
  let lastStack = '';
  tasks.forEach(({ depth, kind, name, by, args, result }, at) => {
    calls.length = depth;
    if (kind === 'flow') calls[depth] = `${name}(${args?.map(formatValue).join(', ') ?? ''})`;
    if (result !== undefined || tasks[at + 1]?.depth > depth) return;
    const stack = calls.filter(Boolean).join(' > ');
    const wait = kind === 'flow' ? 'its turn to begin' : describeStep(kind, name, by);
    lines.push(
      stack === lastStack ? `, ${wait}` : `${lines.length > 0 ? '; ' : ''}${stack} waits for ${wait}`,
    );
    lastStack = stack;
  });
  return lines.join('');
}

/** A flow that is running. */
export const FlowState = component<StoredFlow>('knockon/Flow', { copy: false, format: describeFlow });

/** From a flow to the entity that it stops with. */
export const OwnedBy = relation('knockon/Flow owner', { onTargetDespawn: 'despawn' });

/** All that the player who is asked may know of a prompt. */
export interface StoredPrompt {
  readonly kind: PromptKind;
  readonly choice: ChoiceMarker;
  readonly by: string;
  readonly options: readonly unknown[];
  readonly min: number;
  readonly max: number;
  readonly about: unknown;
  readonly deadline: number | undefined;
}

/** A `choose` with no options stays in the world, since it may get some, but nobody is asked. */
export function isOffered({ kind, options }: Pick<StoredPrompt, 'kind' | 'options'>): boolean {
  return kind !== 'choose' || options.length > 0;
}

/** An entity that is a prompt. */
export const PromptState = component<StoredPrompt>('knockon/Prompt', {
  copy: false,
  format({ kind, choice, by, options, min, max }) {
    const count = kind === 'choose' ? '' : ` ${min} to ${max}`;
    const listed = kind === 'chooseNumber' ? '' : ` of ${formatValue(options)}`;
    return `${describeStep(kind, choice.choice.name, by)}:${count || ' one'}${listed}`;
  },
});

/** On a prompt: the flow that waits for the answer. */
export const AskedBy = component<Entity>('knockon/Prompt of', { format: (flow) => `#${flow}` });

/** On a prompt whose options can change. */
export const Changing = tag('knockon/Changing prompt');

/** The timer of a `sleep` or an `autoAnswer`, with the task's `alarm`. */
export const Alarm = entityEvent<number>('knockon/Alarm', { immutable: true });

export const Answer = globalEvent<{ player: string; prompt: Entity; picks: readonly unknown[] }>(ANSWER, {
  immutable: true,
});

markInternal([FlowState, OwnedBy, PromptState, AskedBy, Changing, Alarm, Answer]);
