import { KnockonError, type World, formatValue } from '../index';
import { Panel } from './panel';
import { STYLES } from './styles';

/** The options of `mountInspector`. */
export interface InspectorOptions {
  /** The element that the panel fills; give it a height. Without one, the panel floats over the page. */
  readonly container?: Element;
  /** The most transactions that are kept. The default is 500. */
  readonly limit?: number;
  /**
   * Gets a copy of the world as it was whenever the user steps through time, so that the page can draw it,
   * and `undefined` when there is none to draw any more. The copy lacks opaque values.
   */
  readonly onTravel?: (past: World | undefined) => void;
}

function check(holds: boolean, what: string, wanted: string, got: unknown): void {
  if (!holds)
    throw new KnockonError('bad-argument', `${what} must be ${wanted}, but is ${formatValue(got)}.`);
}

/** A key that works the panel must not also steer the game. `keyup` goes through, so no held key sticks. */
function keepKey(event: KeyboardEvent): void {
  const used = event.defaultPrevented || event.key === 'Enter' || event.key === ' ';
  if (used || (event.target as Element).localName !== 'button') event.stopPropagation();
}

/**
 * Shows a panel with a world's transactions and their causes, its past states, its entities, flows and systems.
 * It never changes the world. Returns a function to remove it.
 *
 * @example
 * if (import.meta.env.DEV) mountInspector(world);
 */
export function mountInspector(world: World, options: InspectorOptions = {}): () => void {
  if (typeof document === 'undefined' || document.body === null) {
    const message =
      'The inspector needs a page with a body. Mount it in a browser, once the page has loaded.';
    throw new KnockonError('inspector/no-page', message);
  }
  const { container, limit = 500, onTravel, ...unknown } = options;
  const [stray] = Object.keys(unknown);
  check(stray === undefined, 'An option of mountInspector', 'container, limit or onTravel', stray);
  // The container may be in a frame or a pop-up, which has classes of its own.
  const parent = container === undefined ? document.body : container;
  check(parent?.nodeType === Node.ELEMENT_NODE, 'container', 'an element', container);
  const page = parent.ownerDocument.defaultView!;
  check(page !== null, 'container', 'in the document of an open window', container);
  check(Number.isSafeInteger(limit) && limit >= 1, 'limit', 'a whole number from 1 up', limit);
  check(onTravel === undefined || typeof onTravel === 'function', 'onTravel', 'a function', onTravel);

  const panel = new Panel(world, limit, onTravel);
  panel.element.classList.toggle('floating', container === undefined);
  const host = parent.ownerDocument.createElement('div');
  host.setAttribute('data-knockon-inspector', '');
  const shadow = host.attachShadow({ mode: 'open' });
  // A content security policy blocks a style element, but not a sheet made by a script.
  const sheet = new page.CSSStyleSheet();
  sheet.replaceSync(STYLES);
  shadow.adoptedStyleSheets = [sheet];
  shadow.append(panel.element);
  panel.element.addEventListener('keydown', keepKey);
  parent.append(host);

  const resizes = new page.ResizeObserver(() => panel.drawSoon());
  resizes.observe(panel.element);
  return () => {
    resizes.disconnect();
    host.remove();
    panel.stop();
  };
}
