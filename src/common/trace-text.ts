// What `formatTrace` and the inspector both say about the steps of a trace.

/** For a structural change, the word between its components and its entity. */
export const PREPOSITIONS: ReadonlyMap<string, string> = /* @__PURE__ */ new Map([
  ['insert', 'on'],
  ['remove', 'from'],
  ['pushEvent', 'on'],
]);

/** Whether a step is a built-in event that comes before the change that it is about. */
export function comesBeforeChange({ name }: { readonly name: string }): boolean {
  return /^knockon:(Insert\(|Remove\(|Despawn$)/.test(name);
}

/** A notification's payload is left out, because its values are already in the lines above it. */
export function showsPayload({
  name,
  payload,
}: {
  readonly name: string;
  readonly payload?: unknown;
}): boolean {
  return payload !== undefined && !/^knockon:(Changed|Enter|Exit)\(/.test(name);
}

/** When a timer fires. */
export function describeDue({ clock, due, every }: { clock: string; due: number; every?: number }): string {
  return `for ${clock === 'time' ? 'time' : 'frame'} ${due}${every ? `, then every ${every}` : ''}`;
}
