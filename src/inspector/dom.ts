import type { Link, Span } from './text';

/** What an element may hold. A string always becomes a text node: nothing in this folder parses markup. */
export type Child = Node | string;

/** Goes where a link leads. */
export type Follow = (link: Link) => void;

/** Makes an element. A string for `attributes` is its class. */
export function h<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: string | Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const element = document.createElement(tag);
  const pairs = typeof attributes === 'string' ? { class: attributes } : attributes;
  for (const [name, value] of Object.entries(pairs)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Gives an element these children, but keeps those that look the same, and so their focus and selected text. */
export function update(parent: Element, children: readonly Node[]): void {
  const old = [...parent.childNodes];
  children.forEach((child, at) => {
    if (at >= old.length) parent.append(child);
    else if (!old[at].isEqualNode(child)) old[at].replaceWith(child);
  });
  for (const child of old.slice(children.length)) child.remove();
}

/** Some text in colours. Its links are buttons, or are for the pointer only, or are plain text. */
export function spans(list: readonly Span[], links?: 'button' | 'a'): Node[] {
  return list.flatMap(([tone, text, link]) => {
    const element = h(link === undefined ? 'span' : (links ?? 'span'), tone);
    if (links && link !== undefined) element.dataset.link = JSON.stringify(link);
    // Only the name is cut where there is little room, and never the id.
    const id = typeof link === 'number' ? text.lastIndexOf('#') : 0;
    if (id > 0) element.append(h('span', 'cut', text.slice(0, id)));
    element.append(text.slice(Math.max(0, id)));
    return [element, document.createTextNode(' ')];
  });
}

/** The link that an event happened on, if any. */
export function linkAt({ target }: Event): Link | undefined {
  const json = (target as Element).closest<HTMLElement>('[data-link]')?.dataset.link;
  return json === undefined ? undefined : (JSON.parse(json) as Link);
}

export function button(text: string, press: () => void, label?: string): HTMLButtonElement {
  const element = h('button', { type: 'button', ...(label && { 'aria-label': label, title: label }) }, text);
  element.addEventListener('click', press);
  return element;
}

export function searchBox(label: string, placeholder: string, change: () => void): HTMLInputElement {
  const element = h('input', { type: 'search', 'aria-label': label, placeholder, spellcheck: 'false' });
  element.addEventListener('input', change);
  return element;
}

/** A pane with a heading. */
export function titledPane(heading: HTMLElement, ...children: readonly Child[]): HTMLElement {
  return h('div', 'pane', h('div', 'bar', heading), ...children);
}

/** One tab of the panel. */
export interface TabView {
  readonly title: string;
  readonly element: HTMLElement;
  /** Called only while the tab can be seen. */
  draw(): void;
}
