import { messageOf } from '../../common/errors';
import { KnockonError } from '../../index';

export type FaultKind =
  'error' | 'stuck' | 'not-deterministic' | 'does-not-load' | 'no-seat' | 'unseen-option';

/** Something that is wrong with a game. */
export class Fault extends Error {
  constructor(
    readonly kind: FaultKind,
    message: string,
    /** It is the same for faults that probably have one cause. */
    readonly key: string = kind,
    cause?: unknown,
  ) {
    super(message, { cause });
  }
}

const KINDS: Readonly<Record<string, FaultKind>> = {
  'server/unseen-option': 'unseen-option',
  'unknown-definition': 'does-not-load',
  'flow/diverged': 'not-deterministic',
};

/** An error, and then each of its causes. */
export function causesOf(error: unknown): unknown[] {
  const causes = new Set([error]);
  for (const one of causes) if (one instanceof Error && one.cause instanceof Error) causes.add(one.cause);
  return [...causes];
}

/** The fault that an error shows. */
export function faultOf(error: unknown, kind: FaultKind = 'error'): Fault {
  if (error instanceof Fault) return error;
  // What the host says of its retries means nothing here.
  const causes = causesOf(error).filter((one) => (one as KnockonError)?.code !== 'server/match-blocked');
  const known = causes.map((one) => one instanceof KnockonError && KINDS[one.code]).find(Boolean);
  const parts = causes.map(messageOf);
  const message = parts
    .filter((part, at) => !parts.slice(0, at).some((outer) => outer.includes(part)))
    .join(' ');
  const key = `${known || kind} ${(parts.at(-1) ?? '').replace(/\d+/g, '')}`;
  return new Fault(known || kind, message, key, error);
}
