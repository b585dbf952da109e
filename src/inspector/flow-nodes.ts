import { itemsOf } from '../common/append-list';
import { labelOf } from '../flow/choice';
import {
  AskedBy,
  FlowState,
  OwnedBy,
  PromptState,
  type StoredPlace,
  type StoredPrompt,
  type StoredTask,
  isOffered,
} from '../flow/state';
import { describeStep } from '../flow/step';
import type { Entity, Timer, World } from '../index';
import { timerOf } from './contents';
import { type TreeNode, paged } from './nodes';
import { type Span, clip, count, digits, entitySpan, show } from './text';
import { type Scope, valueNode } from './value-nodes';

/** The steps of a flow, or the options of a prompt, start open up to this many. */
const FEW = 20;

function dueSpan(world: World, { clock, due }: Pick<Timer, 'clock' | 'due'>): Span {
  const left = Math.max(0, due - (clock === 'time' ? world.elapsed : world.frame));
  const [at, rest] =
    clock === 'time' ? [`${digits(due)} s`, `${digits(left)} s`] : [`frame ${due}`, count(left, 'frame')];
  return ['warn', `${rest} left, until ${at}`];
}

/** What a prompt's own line leaves out: that it cannot be answered, and its deadline. */
export function promptRemarks(world: World, prompt: StoredPrompt): Span[] {
  const spans: Span[] = isOffered(prompt) ? [] : [['bad', 'not on offer']];
  if (prompt.deadline !== undefined) spans.push(dueSpan(world, { clock: 'time', due: prompt.deadline }));
  return spans;
}

/** The options of a prompt with their labels, then those that were refused, then what it is about. */
export function optionNodes(world: World, prompt: StoredPrompt, scope: Scope): TreeNode[] {
  const { options, refused = [], about } = prompt;
  const { choice } = prompt.choice;
  const optionAt = (at: number): TreeNode => {
    const refusal = at < options.length ? undefined : refused[at - options.length];
    const option = refusal ? refusal.option : options[at];
    const node = valueNode(`${at}`, [], option, scope, choice.entities);
    const spans = [...node.spans];
    const label = labelOf(choice, option, world);
    if (label) spans.push(['new', clip(label, 2000)]);
    if (refusal) spans.push(['bad', `refused: ${clip(refusal.reason, 2000)}`]);
    return { ...node, spans };
  };
  const nodes = paged(options.length + refused.length, optionAt);
  if (about !== undefined)
    nodes.push(valueNode('about', [['key', 'about']], about, scope, choice.aboutEntities));
  return nodes;
}

function describeAnswer({ kind, options, min, max, anyValue }: StoredPrompt): string {
  if (anyValue) return `any value, with ${count(options.length, 'sample')}`;
  if (kind === 'chooseNumber') return `a number from ${min} to ${max}`;
  if (options.length === 0) return 'no options';
  return `${kind === 'choose' ? 'one' : `${min} to ${max}`} of ${count(options.length, 'option')}`;
}

/** A prompt: who is asked what, whether they can answer, and until when. */
export function promptNode(world: World, entity: Entity, scope: Scope): TreeNode {
  const prompt = world.get(entity, PromptState)!;
  const flow = entitySpan(world.get(entity, AskedBy)!, scope.nameOf);
  const head: TreeNode = { key: 'asks', spans: [['dim', `${describeAnswer(prompt)}, for the flow`], flow] };
  return {
    key: entity,
    spans: [
      entitySpan(entity, scope.nameOf),
      ['system', clip(prompt.by)],
      ['event', clip(prompt.choice.choice.name)],
      ...(isOffered(prompt) ? [['new', 'on offer'] as Span] : []),
      ...promptRemarks(world, prompt),
    ],
    open: prompt.options.length <= FEW,
    children: () => [head, ...optionNodes(world, prompt, scope)],
  };
}

const describePlace = (place: StoredPlace): string =>
  typeof place === 'string' ? place : `${place.pool} of #${place.of}`;

function taskSpans(world: World, task: StoredTask, scope: Scope): Span[] {
  const { kind, name, by, key, args, wait, alarm, result, places } = task;
  const spans: Span[] = key === undefined ? [] : [['key', `${clip(key)}:`]];
  if (kind === 'flow')
    spans.push(['event', clip(`${name}(${args?.slice(0, 20).map(show).join(', ') ?? ''})`, 2000)]);
  else spans.push(['value', clip(describeStep(kind, name, by))]);
  if (places?.length) spans.push(['dim', `holds ${clip(places.map(describePlace).join(', '))}`]);
  if (result !== undefined) return [...spans, ['dim', 'finished']];
  const timer = alarm !== undefined && wait !== undefined ? timerOf(world, wait) : undefined;
  if (timer) spans.push(dueSpan(world, timer));
  else if (kind === 'autoAnswer') spans.push(['warn', 'the time is up']);
  else if (wait !== undefined && alarm === undefined) spans.push(entitySpan(wait as Entity, scope.nameOf));
  return spans;
}

/** A running flow, which opens into the steps that it is in. */
export function flowNode(world: World, entity: Entity, scope: Scope): TreeNode {
  const tasks = itemsOf(world.get(entity, FlowState)!.tasks);
  const nodeAt = (at: number): TreeNode => {
    const { depth, args = [] } = tasks[at];
    const children = (): TreeNode[] => {
      const inside: number[] = [];
      for (let next = at + 1; tasks[next]?.depth > depth; next++)
        if (tasks[next].depth === depth + 1) inside.push(next);
      const steps = paged(inside.length, (index) => ({ ...nodeAt(inside[index]), key: index }));
      // The line has them already, but only in short, and with no links.
      const worthOpening = args.some((one) => typeof one !== 'string' || show(one).includes('…'));
      return worthOpening ? [valueNode('arguments', [['key', 'arguments']], args, scope), ...steps] : steps;
    };
    const spans = taskSpans(world, tasks[at], scope);
    const isLeaf = !(tasks[at + 1]?.depth > depth);
    return { key: at, spans, open: tasks.length <= FEW, children: isLeaf ? undefined : children };
  };
  const root = nodeAt(0);
  const owner = world.componentsOf(entity).includes(OwnedBy) ? world.get(entity, OwnedBy) : undefined;
  const owned: Span[] = owner === undefined ? [] : [['dim', 'stops with'], entitySpan(owner, scope.nameOf)];
  return { ...root, key: entity, spans: [entitySpan(entity, scope.nameOf), ...root.spans, ...owned] };
}
