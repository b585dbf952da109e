import { type Fields, copy, hasNullPrototype, isLeaf, isRecord, setField } from '../../common/plain-data';
import type { Entity, Reader } from '../../index';
import type { Viewer } from '../../protocol/messages';
import type { ShareSpec } from '../game/share';

/** A value after `redact`, with the world's own ids still in it. */
export interface VisibleValue {
  readonly share: ShareSpec;
  readonly value: unknown;
}

/** Who a share or `hides` is being asked about: one viewer, or all of them at once. It makes the function's argument. */
export type Audience = <S extends { readonly world: Reader }>(
  asked: object,
  about: S,
) => S & { readonly viewer: Viewer };

/** The shares and the `hides` functions that have been seen to read `viewer`. They must be asked for each viewer. */
const personal = new WeakSet<object>();

export const isPersonal = (asked: object | undefined): boolean => asked !== undefined && personal.has(asked);

export function oneViewer(viewer: Viewer): Audience {
  return (_, about) => ({ viewer, ...about });
}

/** A function that never reads `viewer` gives all viewers the same answer. If it does read it, the answer must not be used. */
export function allViewers(onViewerRead: () => void): Audience {
  return (asked, about) => ({
    get viewer() {
      personal.add(asked);
      onViewerRead();
      return null;
    },
    ...about,
  });
}

export function visibleValueOf(
  share: ShareSpec,
  audience: Audience,
  world: Reader,
  value: unknown,
  entity?: Entity,
): VisibleValue | undefined {
  if (share.to === undefined && share.redact === undefined) return { share, value };
  const sighting = audience(share, { value, entity, world });
  // Only `true` will do: an async `to` gives a promise, which must not count as a yes.
  if (share.to !== undefined && share.to(sighting) !== true) return undefined;
  const redacted = share.redact ? share.redact(sighting) : value;
  return { share, value: copyChanged(redacted, value, share.definition.name) };
}

/**
 * What `redact` gives is kept, so it must not be able to change that afterwards. What it passes on of the world's
 * value needs no copy, since that never changes in place.
 */
function copyChanged(redacted: unknown, value: unknown, name: string): unknown {
  if (redacted === value) return value;
  if (!isRecord(redacted) || !isRecord(value) || hasNullPrototype(redacted)) return copy(redacted, { name });
  const fields: Fields = {};
  for (const key in redacted) {
    const part = redacted[key];
    setField(
      fields,
      key,
      isLeaf(part) || part === value[key] ? part : copy(part, { name: `${name}.${key}` }),
    );
  }
  return fields;
}
