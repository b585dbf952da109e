import { parseArgs } from 'node:util';
import { printable } from '../common/format-value';
import { KnockonError } from '../index';
import type { Command, Flags, Given } from './command';

/** A mistake in the command line. The exit code is 2, so that a script can tell it from a failed check. */
export function refuseUsage(message: string): never {
  throw new KnockonError('cli/usage', message);
}

/** Reads what follows the name of a command. */
export function readArguments(
  name: string,
  { flags, takesFile }: Command,
  args: string[],
): { file: string; given: Given<Flags> } {
  const options = Object.fromEntries(
    Object.entries(flags).map(([flag, { value }]) => [flag, { type: value ? 'string' : 'boolean' } as const]),
  );
  // Without `strict`, so that the messages can list the right flags.
  const { values, positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true });
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    if (!Object.hasOwn(flags, token.name)) {
      const known = Object.keys(flags).map((flag) => `--${flag}`);
      const fix = known.length > 0 ? `Its flags are ${known.join(', ')}.` : 'It takes none.';
      refuseUsage(`knockon ${name} has no flag ${printable(token.rawName)}. ${fix}`);
    }
    const { value } = flags[token.name];
    if (value === undefined && token.value !== undefined) refuseUsage(`--${token.name} takes no value.`);
    if (value !== undefined && (!token.value || (!token.inlineValue && token.value.startsWith('--'))))
      refuseUsage(`--${token.name} needs a value: --${token.name} ${value}`);
  }
  if (takesFile && positionals.length === 0)
    refuseUsage(`Name the rules file: knockon ${name} game.ts. To get a first one, run knockon init.`);
  const extra = positionals[takesFile ? 1 : 0];
  if (extra !== undefined)
    refuseUsage(`knockon ${name} takes ${takesFile ? 'one' : 'no'} file. Leave out "${printable(extra)}".`);
  return { file: positionals[0] ?? '', given: values as Given<Flags> };
}

/** The value of a flag that takes a whole number. */
export function wholeNumber(flag: string, text: string, least: number, most: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  return refuseUsage(
    `--${flag} takes a whole number from ${least} to ${most}, and not "${printable(text)}".`,
  );
}
