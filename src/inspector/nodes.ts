import { type Span, digits } from './text';

/** The most children of one node. More are divided into pages, and those into pages. */
const PAGE = 100;

/** One line of a `Tree`. */
export interface TreeNode {
  /** Tells it from its siblings, so that it stays open while its value changes. */
  readonly key: string | number;
  readonly spans: readonly Span[];
  /** Is called only once the node is open. */
  readonly children?: () => readonly TreeNode[];
  /** Whether it starts open. */
  readonly open?: boolean;
  /** Whether a search led to it. */
  readonly found?: boolean;
  /** What the line gains while it is chosen. */
  readonly extra?: readonly Span[];
}

/** A line that only says something. */
export function remark(text: string, tone: Span[0] = 'dim'): TreeNode {
  return { key: text, spans: [[tone, text]] };
}

/**
 * Any number of nodes, of which only those on open pages are ever made. The pages that hold `opened` start open.
 * A page's label counts `unit` for each node.
 */
export function paged(
  count: number,
  nodeAt: (index: number) => TreeNode,
  opened: number = -1,
  unit: number = 1,
): TreeNode[] {
  const range = (start: number, end: number): TreeNode[] => {
    let size = 1;
    while (end - start > size * PAGE) size *= PAGE;
    return Array.from({ length: Math.ceil((end - start) / size) }, (_, at): TreeNode => {
      const first = start + at * size;
      if (size === 1) return nodeAt(first);
      const after = Math.min(end, first + size);
      return {
        key: `page ${first}`,
        spans: [['dim', `[${digits(first * unit)} … ${digits(after * unit - 1)}]`]],
        open: opened >= first && opened < after,
        children: () => range(first, after),
      };
    });
  };
  return range(0, count);
}
