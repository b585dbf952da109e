import { getOrCreate } from '../common/get-or-create';
import { type Entity, Name } from '../index';
import { type Change, type ChangeLine, changeLines } from './change-lines';
import type { Details, Moment } from './moment';
import { type TreeNode, paged, remark } from './nodes';
import { type NameOf, type Span, count, entitySpan } from './text';

/** A branch with this many children starts closed, so that its siblings are visible. */
const MANY_CHILDREN = 20;
/** The most lines for the differences in one value. The value itself has the rest. */
const MAX_DIFFERENCES = 100;

/** A line, with the values to show beside it. */
export type LineNode = TreeNode & ChangeLine;

/** The tree of causes. */
export function causeNodes(moment: Moment, details: Details | undefined): LineNode[] {
  const lines = moment.lines();
  /** From the last line up, so that a line's children are ready when it is met. */
  const below: LineNode[][] = [];
  for (let key = lines.length - 1; key >= 0; key--) {
    const { depth, spans } = lines[key];
    const children = below.splice(depth + 1)[0]?.reverse();
    const open = depth === 0 || children?.length < MANY_CHILDREN;
    (below[depth] ??= []).push({
      key,
      spans,
      values: details?.values[key],
      open,
      children: children && (() => children),
    });
  }
  return below[0].reverse();
}

function lineNodes(changes: readonly Change[], nameOf: NameOf): LineNode[] {
  return changes.flatMap((change, at) => {
    const nodes: LineNode[] = [];
    for (const line of changeLines(change, [], nameOf)) {
      const key = `${at} ${nodes.length}`;
      if (nodes.length === MAX_DIFFERENCES)
        return [...nodes, { ...line, key, spans: [['dim', 'and more in this value']] }];
      nodes.push({ ...line, key });
    }
    return nodes;
  });
}

/** What differs between the states before and after a transaction: of `only` these entities, if it has any. */
export function netChangeNodes(
  moment: Moment,
  details: Details | undefined,
  only: readonly Entity[],
): LineNode[] {
  if (details === undefined && moment.failure === undefined)
    return [remark('The values of this transaction are no longer kept.', 'warn')];
  if (details?.commit === undefined) return [remark('Nothing changed.')];
  const { spawned, despawned, components, resources, links } = details.commit;
  const nameOf: NameOf = (entity) => details.names.get(entity);

  const byEntity = new Map<Entity, Change[]>();
  const changesOf = (entity: Entity): Change[] => getOrCreate(byEntity, entity, () => []);
  for (const change of components) changesOf(change.entity).push(change);
  const fates = new Map<Entity, Span>();
  for (const entity of spawned) fates.set(entity, ['new', 'spawned']);
  for (const entity of despawned) fates.set(entity, ['old', 'despawned']);
  for (const { source } of links) if (!byEntity.has(source)) fates.set(source, ['dim', 'was linked again']);
  for (const entity of fates.keys()) changesOf(entity);

  const entities =
    only.length > 0
      ? only.filter((entity) => byEntity.has(entity))
      : [...byEntity.keys()].sort((a, b) => a - b);
  const entityNode = (at: number): TreeNode => {
    const entity = entities[at];
    const fate = fates.get(entity);
    // The label has the name that it came or went with.
    const changes = byEntity
      .get(entity)!
      .filter((one) => !(fate && 'component' in one && one.component === Name));
    const children = changes.length > 0 ? () => lineNodes(changes, nameOf) : undefined;
    return {
      key: entity,
      spans: [entitySpan(entity, nameOf), ...(fate ? [fate] : [])],
      open: true,
      children,
    };
  };
  const nodes = [
    ...(only.length > 0 ? [] : lineNodes(resources, nameOf)),
    ...paged(entities.length, entityNode, 0),
  ];
  const others = only.length > 0 ? byEntity.size - entities.length + resources.length : 0;
  if (others > 0) nodes.push(remark(`The search hides ${count(others, 'other')}.`));
  return nodes.length > 0 ? nodes : [remark('No entity or resource changed.')];
}
