/** How to put a copy of a world back to its last `load`. React hydrates from that state, which the server rendered. */
export type Reload = (copy: never) => void;

/** By world. It has an entry only on a page, and only once a commit has followed the load. */
export const reloads = /* @__PURE__ */ new WeakMap<object, Reload>();
