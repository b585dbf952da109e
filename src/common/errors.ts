/** The stable name of a kind of fault. The codes of a subpath begin with its name, as in `server/…`. */
export type ErrorCode =
  | 'async'
  | 'bad-argument'
  | 'bad-blueprint'
  | 'bad-data'
  | 'bad-value'
  | 'busy'
  | 'derived-cycle'
  | 'diverged'
  | 'disposed'
  | 'duplicate-name'
  | 'immutable'
  | 'inside-system'
  | 'knockon:unsupported'
  | 'link-cycle'
  | 'migration-failed'
  | 'missing'
  | 'newer-version'
  | 'no-draft'
  | 'not-single'
  | 'order-cycle'
  | 'read-only'
  | 'rejected'
  | 'runaway'
  | 'stale-context'
  | 'system-threw'
  | 'too-large'
  | 'undeclared-send'
  | 'unknown-definition'
  | 'unknown-field'
  | 'write-clash'
  | 'wrong-kind'
  | `${'bots' | 'cli' | 'client' | 'colyseus' | 'flow' | 'inspector' | 'lobby' | 'parallel' | 'server' | 'testing'}/${string}`;

/** Every error that Knockon throws. Branch on `code`: the wording of `message` may improve. */
export class KnockonError extends Error {
  override readonly name = 'KnockonError';
  /** The kind of fault. */
  readonly code: ErrorCode;
  /** The name of the system that was running, if one was. */
  declare readonly system?: string;
  /** The names of the events that led to the fault, from the call down. */
  declare readonly chain?: readonly string[];

  constructor(
    code: ErrorCode,
    message: string,
    { cause, ...where }: { cause?: unknown; system?: string; chain?: readonly string[] } = {},
  ) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    Object.assign(this, where);
  }
}

export function fail(code: ErrorCode, message: string): never {
  throw new KnockonError(code, message);
}

/** The message of anything that can be thrown. */
export function messageOf(error: unknown): string {
  if (typeof error !== 'object' || error === null) return String(error);
  return 'message' in error ? String(error.message) : 'an object with no message';
}
