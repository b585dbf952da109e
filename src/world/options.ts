import { checkOptions, expectThat } from '../common/checks';
import type { WorldOptions } from '../define/world';
import { isSeed } from '../random/rng';

type Rule = readonly [wanted: string, holds: (value: unknown) => unknown];

const LIST: Rule = ['an array', Array.isArray];
const SWITCH: Rule = ['true or false', (value) => typeof value === 'boolean'];
const LIMIT: Rule = ['a number from 1 up', (value) => typeof value === 'number' && value >= 1];
const OPTIONS: Record<keyof WorldOptions, Rule> = {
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
