import { BUILT_IN, type Definition } from './definition';

/** The three components of every edge of one kind: its value, and a relation for each end. */
export interface EdgeParts<D extends Definition = Definition> {
  readonly value: D;
  readonly source: D;
  readonly target: D;
  readonly symmetric: boolean;
}

/** The kind of edge that a definition is one of the parts of, if it is. */
export function edgePartsOf(definition: Definition): EdgeParts | undefined {
  return (definition as { edge?: EdgeParts } | undefined)?.edge;
}

/** Whether a definition is the relation for one end of an edge. */
export function isEdgeEnd(definition: Definition): boolean {
  return edgePartsOf(definition) !== undefined && definition.kind === 'relation';
}

/** The relations for the ends of an edge. Any other definition has none. */
export function endsOf(definition: Definition): Definition[] {
  const parts = edgePartsOf(definition);
  return parts !== undefined && parts.value === definition ? [parts.source, parts.target] : [];
}

/** The relations whose links to an entity are in one order: both ends of a symmetric edge, or else just this one. */
export function listedWith<D extends Definition>(relation: D): D[] {
  const parts = edgePartsOf(relation) as EdgeParts<D> | undefined;
  return parts?.symmetric ? [parts.source, parts.target] : [relation];
}

/** The names of the relations for an edge's ends. Saves hold them. */
export function endNamesOf(name: string): [source: string, target: string] {
  return [`${BUILT_IN}${name}.source`, `${BUILT_IN}${name}.target`];
}

/** The name of an edge's second end, from that of its first. */
export function secondEndName(first: string): string {
  return first.replace(/source$/, 'target');
}
