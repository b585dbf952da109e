import { FlowState, PromptState } from '../flow/state';
import { entitiesWith } from './contents';
import type { Cursor } from './cursor';
import { type Follow, type TabView, h, titledPane } from './dom';
import { scopeOf } from './entity-nodes';
import { flowNode, promptNode } from './flow-nodes';
import { paged, remark } from './nodes';
import { count } from './text';
import { Tree } from './tree';

const KINDS = [
  {
    label: 'Prompts',
    noun: 'prompt',
    component: PromptState,
    nodeOf: promptNode,
    none: 'Nobody is being asked.',
  },
  { label: 'Flows', noun: 'flow', component: FlowState, nodeOf: flowNode, none: 'No flow is running.' },
];

/** The prompts at the cursor's moment, beside the flows. */
export class FlowsView implements TabView {
  readonly title = 'Flows';
  readonly element: HTMLElement;
  readonly #panes: readonly { heading: HTMLElement; tree: Tree }[];

  constructor(
    private readonly cursor: Cursor,
    follow: Follow,
  ) {
    this.#panes = KINDS.map(({ label }) => ({ heading: h('p', 'dim'), tree: new Tree(label, follow) }));
    this.element = h(
      'div',
      'split',
      ...this.#panes.map(({ heading, tree }) => titledPane(heading, ...tree.elements)),
    );
  }

  draw(): void {
    const { state } = this.cursor;
    KINDS.forEach(({ label, noun, component, nodeOf, none }, at) => {
      const { heading, tree } = this.#panes[at];
      if (typeof state === 'string') {
        heading.textContent = label;
        return tree.show([remark(state, 'warn')]);
      }
      const [entities, scope] = [entitiesWith(state, component), scopeOf(state)];
      heading.textContent = count(entities.length, noun);
      const nodes = paged(entities.length, (index) => nodeOf(state, entities[index], scope), 0);
      tree.show(nodes.length > 0 ? nodes : [remark(none)]);
    });
  }
}
