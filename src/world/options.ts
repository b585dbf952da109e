import { checkOptions, expectThat } from '../common/checks';
import type { WorldOptions } from '../define/world';
import { isSeed } from '../random/rng';

type OptionRule = readonly [wanted: string, holds: (value: unknown) => unknown];

const LIST: OptionRule = ['an array', Array.isArray];
const SWITCH: OptionRule = ['true or false', (value) => typeof value === 'boolean'];
const LIMIT: OptionRule = ['a number from 1 up', (value) => typeof value === 'number' && value >= 1];
const OPTIONS: Record<keyof WorldOptions, OptionRule> = {
  systems: LIST,
  definitions: LIST,
  seed: ['a string or a number', isSeed],
  strict: SWITCH,
  compile: SWITCH,
  maxDepth: LIMIT,
  maxEvents: LIMIT,
  onListenerError: ['a function', (value) => typeof value === 'function'],
};

export function checkWorldOptions(options: WorldOptions): void {
  checkOptions('World', options, Object.keys(OPTIONS).join(', '));
  for (const [option, [wanted, holds]] of Object.entries(OPTIONS)) {
    const value = options[option as keyof WorldOptions];
    expectThat(value === undefined || holds(value), option, wanted, value);
  }
}
