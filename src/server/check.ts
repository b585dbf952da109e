import { KnockonError } from '../index';

export function expectThat(holds: unknown, message: string): asserts holds {
  if (!holds) throw new KnockonError('bad-argument', message);
}

/** Refuses a misspelled option. Here one that was silently ignored could give a secret away. */
export function checkOptions(owner: string, options: unknown, known: readonly string[]): void {
  expectThat(typeof options === 'object' && options !== null, `The options of ${owner} must be an object.`);
  for (const key of Object.keys(options))
    expectThat(known.includes(key), `${owner} has no option "${key}". Its options are: ${known.join(', ')}.`);
}

export function isMatchId(id: unknown): id is string {
  return typeof id === 'string' && /^[\w-]{1,64}$/.test(id);
}

export function checkId(id: string): void {
  expectThat(isMatchId(id), 'The id of a match must be 1 to 64 letters, digits, _ and -.');
}
