import { messageOf } from '../errors';
import { Name } from '../define/component';
import type { Entity } from '../define/definition';
import type { ComponentChange, ResourceChange } from '../define/outcome';
import { isRecord } from '../define/value';
import { equalValues } from '../store/values';
import { formatValue, printable, shortName } from './format-value';
import type { Trace, TraceNode, TracedCall, TracedRun } from './trace-types';

/** Past this depth the tree stops indenting, so that a long chain gives text in proportion to its length. */
const MAX_INDENT = 24;

/** A line, and a way to the lines below it, which are made only when their turn comes. */
interface Line {
  readonly text: string;
  readonly below?: () => Line[];
}

/** The fields that differ between two values, each as `.path: old → new`. */
function differences(path: string, previous: unknown, value: unknown): string[] {
  if (!isRecord(previous) || !isRecord(value))
    return [`${path}: ${formatValue(previous)} → ${formatValue(value)}`];
  const keys = [...new Set([...Object.keys(previous), ...Object.keys(value)])];
  const differing = keys.filter((key) => !equalValues(previous[key], value[key]));
  if (differing.length === 0 || path.length > 200)
    return [`${path}: ${formatValue(previous)} → ${formatValue(value)}`];
  return differing.flatMap((key) => differences(`${path}.${printable(key)}`, previous[key], value[key]));
}

class Wording {
  constructor(private readonly call: TracedCall) {}

  lines(): Line[] {
    const { name, steps, outcome, error, simulated } = this.call;
    const nodes = (): Line[] => steps.map((step) => this.#node(step));
    const lines =
      name === 'transaction' && steps[0]?.name !== name ? [{ text: name, below: nodes }] : nodes();
    if (outcome === undefined)
      lines.push({ text: `Threw, so nothing changed: ${printable(messageOf(error))}` });
    else if (!outcome.ok) lines.push({ text: `Rejected, so nothing changed: ${printable(outcome.reason)}` });
    else if (simulated) lines.push({ text: 'Simulated, so nothing changed.' });
    return lines;
  }

  #label(entity: Entity): string {
    return `${printable(this.call.names.get(entity) ?? '')}#${entity}`;
  }

  #node(node: TraceNode): Line {
    const { name, event, entity, payload, sender, dropped, undone } = node;
    // The values of a notification are in the lines above it already.
    const showsPayload = payload !== undefined && !/^knockon:(Changed|Enter|Exit)\(/.test(name);
    const words = [shortName(name)];
    if (showsPayload) words.push(formatValue(payload));
    if (entity !== undefined) words.push(`${event ? 'on ' : ''}${this.#label(entity)}`);
    if (sender !== undefined) words.push(`(from ${printable(sender)})`);
    if (dropped) words.push('was dropped: the entity is dead');
    else if (event?.sendable && node.runs.length === 0) words.push('reached no system');
    if (undone) words.push('(undone)');
    return { text: words.join(' '), below: () => this.#below(node) };
  }

  /** In the order that things happened: the events that ask, the change itself, and what follows from it. */
  #below(node: TraceNode): Line[] {
    const asks = (child: TraceNode): boolean => /^knockon:(Insert\(|Remove\(|Despawn$)/.test(child.name);
    const gone = new Set(node.despawned);
    const landed = node.changes.filter(
      ({ entity, component }) => !gone.has(entity) && (component !== Name || node.name !== 'spawn'),
    );
    const others = node.despawned.filter((entity) => entity !== node.entity);
    return [
      ...node.runs.map((run) => this.#run(run, node)),
      ...node.children.filter(asks).map((child) => this.#node(child)),
      ...landed.flatMap((change) => this.#change(change)),
      ...others.map((entity) => ({ text: `${this.#label(entity)} despawned with it` })),
      ...node.children.filter((child) => !asks(child)).map((child) => this.#node(child)),
    ];
  }

  #run({ system, entity, changes, replaced, cancelled, rejected, threw }: TracedRun, node: TraceNode): Line {
    const did: string[] = [];
    if (replaced) did.push(`replaced it with ${formatValue(replaced.payload)}`);
    if (cancelled) did.push('cancelled it');
    if (rejected !== undefined) did.push(`rejected it: ${printable(rejected)}`);
    if (threw) did.push('threw');
    const at = entity === undefined || entity === node.entity ? '' : ` at ${this.#label(entity)}`;
    return {
      text: `${printable(system)}${at} ${did.join(' and ') || 'ran'}`,
      below: () => changes.flatMap((change) => this.#change(change)),
    };
  }

  #change(change: ComponentChange | ResourceChange): Line[] {
    const { kind, previous, value } = change;
    const definition = 'resource' in change ? change.resource : change.component;
    const owner = 'resource' in change ? 'the world' : this.#label(change.entity);
    const name = shortName(definition.name);
    const show = (side: unknown): string =>
      definition.kind === 'relation' ? this.#label(side as Entity) : formatValue(side);
    if (kind === 'removed') return [{ text: `${owner} lost ${name}` }];
    if (kind === 'added')
      return [{ text: `${owner} gained ${name}${definition.kind === 'tag' ? '' : ` ${show(value)}`}` }];
    const path = 'resource' in change ? name : `${owner} ${name}`;
    if (definition.kind === 'relation') return [{ text: `${path}: ${show(previous)} → ${show(value)}` }];
    return differences(path, previous, value).map((text) => ({ text }));
  }
}

/** A trace, or one call of it, as an indented tree: each event, the systems that ran, and what each did. */
export function formatTrace(trace: Trace | TracedCall): string {
  const calls = 'calls' in trace ? trace.calls : [trace];
  const text: string[] = [];
  // An explicit stack, since a cascade may be far deeper than the call stack.
  const stack = calls
    .flatMap((call) => new Wording(call).lines().map((line) => ({ line, lead: '', indent: '' })))
    .reverse();
  while (stack.length > 0) {
    const { line, lead, indent } = stack.pop()!;
    text.push(lead + line.text);
    const below = line.below?.() ?? [];
    for (let at = below.length - 1; at >= 0; at--) {
      const last = at === below.length - 1;
      const deeper = indent.length < MAX_INDENT * 3 ? indent + (last ? '   ' : '│  ') : indent;
      stack.push({ line: below[at], lead: indent + (last ? '└─ ' : '├─ '), indent: deeper });
    }
  }
  return text.join('\n');
}
