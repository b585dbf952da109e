/** Gives what `read` makes of the command line. For `--help`, or if `read` throws, it ends the program. */
export function readFlags<Flags>(script: string, help: string, read: () => Flags): Flags {
  if (process.argv.includes('--help') || process.argv.includes('-h')) {
    console.log(help);
    process.exit(0);
  }
  try {
    return read();
  } catch (error) {
    console.error(`${(error as Error).message}\nFor help: npm run ${script} -- --help`);
    process.exit(2);
  }
}

export function wholeNumber(flag: string, text: string, min: number, max: number): number {
  const value = Number(text);
  if (/^\d+$/.test(text) && value >= min && value <= max) return value;
  throw new Error(`--${flag} takes a number from ${min} to ${max}.`);
}
