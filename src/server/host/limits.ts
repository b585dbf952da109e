import { checkArgument, checkOptions } from '../../common/checks';

/** What a host takes from its clients. */
export interface Limits {
  /** The most characters in a message, from 256 up. The default is 1,024. */
  readonly maxLength: number;
  /** The deepest nesting of a command's payload. The default is 16. */
  readonly maxNesting: number;
  /** The most channels open to one seat of a match. The spectators count as one seat. The default is 100. */
  readonly maxConnections: number;
  /** The most steps in the log of one call of a flow. The default is 10,000. */
  readonly maxFlowSteps?: number;
}

const DEFAULTS = { maxLength: 1024, maxNesting: 16, maxConnections: 100, maxFlowSteps: 10_000 };

/** Checks the `limits` that a user gave, and fills in the rest. */
export function fillLimits<L extends Record<keyof L, number>>(
  defaults: L,
  given: Partial<L>,
  leastOf: (name: string) => number,
): L {
  checkOptions('limits', given, Object.keys(defaults).join(', '));
  const limits = { ...defaults, ...given };
  for (const [name, limit] of Object.entries<number>(limits)) {
    const least = leastOf(name);
    checkArgument(
      Number.isSafeInteger(limit) && limit >= least,
      `${name} must be a whole number from ${least} up.`,
    );
  }
  return limits;
}

export function withDefaults(given: Partial<Limits> = {}): Required<Limits> {
  return fillLimits<Required<Limits>>(DEFAULTS, given, (name) => (name === 'maxLength' ? 256 : 1));
}
