/** What an element may hold. A string always becomes a text node: nothing in this folder parses markup. */
export type Child = Node | string;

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

/** One tab of the panel. */
export interface TabView {
  readonly title: string;
  readonly element: HTMLElement;
  /** Called only while the tab can be seen. */
  draw(): void;
}
