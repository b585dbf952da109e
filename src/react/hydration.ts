import { useTransition } from 'react';
import { type World, fork } from '../index';
import { type Reload, reloads } from '../internal';
import type { Source } from './commits';

/** Held weakly, since a copy is needed only while a part of the page hydrates. */
const copies = /* @__PURE__ */ new WeakMap<Reload, WeakRef<World>>();

/**
 * The source as the server rendered it, which is as it was loaded. React hydrates some time after `hydrateRoot`
 * returns, and a Suspense boundary later still, so there may have been commits since.
 */
export function asRendered(source: Source, isServerRender: boolean): Source {
  // What hydrates after this is the text that is being made now.
  if (isServerRender) reloads.delete(source);
  const reload = reloads.get(source);
  if (reload === undefined) return source;
  let copy = copies.get(reload)?.deref();
  if (copy === undefined) {
    reload((copy = fork(source as World)));
    copies.set(reload, new WeakRef(copy));
  }
  return copy;
}

/**
 * Whether this is a render to text, which a page can do too. React asks for the same snapshot then as when it
 * hydrates, and has no call to tell them apart. But only a client gives each transition a function of its own.
 */
export function useIsServerRender(): boolean {
  return useTransition()[1] === useTransition()[1];
}
