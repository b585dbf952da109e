import { differences } from '../common/differences';
import type { ComponentChange, Entity, ResourceChange } from '../index';
import { isInternal } from '../internal';
import { type NameOf, type Span, clip, entitySpan, formatted, shortName, show } from './text';
import type { Holder } from './value-nodes';

export type Change = ComponentChange | ResourceChange;

/** A line about a transaction. */
export interface ChangeLine {
  readonly spans: readonly Span[];
  /** The whole values that the line has in short, by what to call them. */
  readonly values?: Readonly<Record<string, unknown>>;
}

const DIFFERENCE_STYLE = { show, showKey: clip, missing: 'nothing' };
const BECOMES: Span = ['dim', '→'];

export function holderOf(change: Change): Holder {
  return 'resource' in change ? change.resource : change.component;
}

/** A line for each part of a value that changed. Each starts with `owner`. */
export function* changeLines(change: Change, owner: readonly Span[], nameOf: NameOf): Iterable<ChangeLine> {
  const { kind, previous: before, value: after } = change;
  const holder = holderOf(change);
  const name: Span = ['name', shortName(holder.name)];
  const side = (tone: 'old' | 'new', value: unknown): Span =>
    holder.kind === 'relation'
      ? entitySpan(value as Entity, nameOf, tone)
      : [tone, formatted(holder, value) ?? show(value)];
  // An opaque value may have changed since.
  const opens = !holder.opaque && holder.kind !== 'tag' && holder.kind !== 'relation';
  const line = (values: ChangeLine['values'], ...spans: Span[]): ChangeLine => ({
    spans: [...owner, ...spans],
    values: opens ? values : undefined,
  });

  if (kind !== 'changed') {
    const added = kind === 'added';
    const held = holder.kind === 'tag' ? [] : [added ? side('new', after) : side('old', before)];
    yield line(added ? { after } : { before }, ['dim', added ? 'gained' : 'lost'], name, ...held);
    return;
  }
  const values = { before, after };
  if (!opens || formatted(holder, after) !== undefined) {
    const [was, is] = [side('old', before), side('new', after)];
    if (!opens || was[1] !== is[1]) return yield line(values, name, was, BECOMES, is);
    // A `format` can hide a change. That is worth showing in the user's data, but not in a flow's log.
    if (isInternal(holder)) return;
  }
  for (const [path, was, is] of differences(name[1], before, after, DIFFERENCE_STYLE))
    yield line(values, ['name', path], ['old', was], BECOMES, ['new', is]);
}
