#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { printable } from '../common/format-value';
import { KnockonError } from '../index';
import { check } from './check/command';
import type { Command } from './command';
import { dev } from './dev/command';
import { readArguments, refuseUsage } from './flags';
import { init } from './init/command';
import { ownFile } from './own-files';
import { serve } from './serve/command';

const COMMANDS = new Map(Object.entries({ init, dev, check, serve } as Record<string, Command>));

function columns(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n');
}

const usageOf = (name: string): string => `knockon ${name}${COMMANDS.get(name)!.takesFile ? ' FILE' : ''}`;

function helpFor(name: string): string {
  const command = COMMANDS.get(name);
  if (command === undefined) {
    const list = columns([...COMMANDS].map(([one, { summary }]) => [usageOf(one), summary]));
    return `${list}\n\nFILE has a game as its default export. For a command's flags, add --help.`;
  }
  const flags = Object.entries(command.flags).map(
    ([flag, { value = '', help }]) => [`--${flag} ${value}`, help] as const,
  );
  return `${command.summary}\n\nUsage: ${usageOf(name)}\n\n${columns(flags)}`.trimEnd();
}

async function run([name = '--help', ...args]: string[]): Promise<number | void> {
  if (name === 'help') return console.log(helpFor(args[0]));
  if ([name, ...args].some((one) => one === '--help' || one === '-h')) return console.log(helpFor(name));
  if (name === '--version' || name === '-v')
    return console.log(JSON.parse(readFileSync(ownFile('../package.json'), 'utf8')).version);
  const command =
    COMMANDS.get(name) ??
    refuseUsage(
      `knockon has no command "${printable(name)}". Use one of these: ${[...COMMANDS.keys()].join(', ')}.`,
    );
  const { file, given } = readArguments(name, command, args);
  return command.run(file, given);
}

const code = await run(process.argv.slice(2)).catch((error: unknown) => {
  console.error(error instanceof KnockonError ? error.message : error);
  return error instanceof KnockonError && error.code === 'cli/usage' ? 2 : 1;
});
// A rules file may have left threads or timers behind. Output to a pipe must be written first.
if (code !== undefined) process.stdout.write('', () => process.stderr.write('', () => process.exit(code)));
