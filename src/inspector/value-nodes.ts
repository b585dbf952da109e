import { type Shape, mapEntities } from '../common/entity-shape';
import { isRecord } from '../common/plain-data';
import type { AnyComponent, AnyResource, Entity } from '../index';
import { type TreeNode, paged } from './nodes';
import type { Word } from './terms';
import { type NameOf, type Span, clip, count, entitySpan, formatted, shortName } from './text';
import { PIECE, describeSize, partsOf, preview } from './values';

/** What is needed to show a value, other than the value. */
export interface Scope {
  readonly nameOf: NameOf;
  /** Whether a number is worth offering as an entity. */
  readonly isEntity: (id: Entity) => boolean;
  /** A value opens as far as the first of these words that it has. */
  readonly words: readonly Word[];
}

/** A component or a resource. */
export type Holder = AnyComponent | AnyResource;

/** Stands where a value is known to hold an entity. */
class EntityMark {
  constructor(readonly entity: unknown) {}
}

interface Place {
  readonly key: string;
  /** What comes before the value on its line. */
  readonly label: readonly Span[];
  readonly opaque?: boolean;
  /** A copy of the value that has an `EntityMark` for each entity. */
  readonly marked?: unknown;
  /** The word of a search that led here. */
  readonly word?: Word;
}

function nodeOf(value: unknown, scope: Scope, { key, label, opaque, marked, word }: Place): TreeNode {
  if (marked instanceof EntityMark && marked.entity === value && typeof value === 'number')
    return { key, spans: [...label, entitySpan(value as Entity, scope.nameOf)] };
  const spans: Span[] = [...label, ['value', preview(value, opaque)]];
  const parts = partsOf(value, opaque);
  const found = word !== undefined;
  if (parts === undefined) {
    // Nothing tells an id from any other number, so the link is only an offer.
    if (typeof value !== 'number' || !scope.isEntity(value as Entity)) return { key, spans, found };
    const extra: Span[] = [['dim', 'as an entity:'], entitySpan(value as Entity, scope.nameOf)];
    return { key, spans, found, extra };
  }
  const size = describeSize(value, parts);
  if (size) spans.push(['amount', count(...size)]);
  const hit = word?.placeIn(value) ?? -1;
  const marks = partsOf(marked);
  const child = (index: number): TreeNode => {
    const [name, part] = parts.at(index);
    const place = { key: name, label: [['key', clip(name, 2000)]] as Span[], opaque };
    const mark = marks && index < marks.count ? marks.at(index)[1] : undefined;
    return nodeOf(part, scope, { ...place, marked: mark, word: index === hit ? word : undefined });
  };
  const unit = typeof value === 'string' ? PIECE : 1;
  return {
    key,
    spans,
    open: hit >= 0,
    found: found && hit < 0,
    children: () => paged(parts.count, child, hit, unit),
  };
}

/** A value that opens to any depth. `entities` says where it holds some, if that is known. */
export function valueNode(
  key: string,
  label: readonly Span[],
  value: unknown,
  scope: Scope,
  entities?: Shape,
): TreeNode {
  const marked = entities && mapEntities(value, entities, (entity) => new EntityMark(entity));
  return nodeOf(value, scope, {
    key,
    label,
    marked,
    word: scope.words.find((word) => word.isInValue(value)),
  });
}

/** What a component or resource holds, on one line: nothing for a tag, and the target for a relation. */
export function heldSpans(holder: Holder, value: unknown, nameOf: NameOf): Span[] {
  if (holder.kind === 'tag') return [];
  if (holder.kind === 'relation') return [entitySpan(value as Entity, nameOf)];
  return [['value', formatted(holder, value) ?? preview(value, holder.opaque)]];
}

/** Whether the name of a component or resource, its line, or its value at any depth has a word. */
export function holds(holder: Holder, value: unknown, word: Word, nameOf: NameOf): boolean {
  if (word.isInText(shortName(holder.name))) return true;
  if (holder.kind === 'tag') return false;
  // An opaque value may lead to every other object of the page.
  if (!holder.opaque && word.isInValue(value)) return true;
  return word.isInText(heldSpans(holder, value, nameOf)[0][1]);
}

/** A component or resource with its value. Plain fields start open. */
export function heldNode(holder: Holder, value: unknown, scope: Scope): TreeNode {
  const { name: key, kind, opaque } = holder;
  const label: Span[] = [['name', shortName(key)]];
  if (kind === 'tag' || kind === 'relation')
    return { key, spans: [...label, ...heldSpans(holder, value, scope.nameOf)] };
  const node = opaque ? nodeOf(value, scope, { key, label, opaque }) : valueNode(key, label, value, scope);
  const own = formatted(holder, value);
  if (own !== undefined) return { ...node, spans: [...label, ['value', own]] };
  return !opaque && isRecord(value) && node.children ? { ...node, spans: label, open: true } : node;
}
