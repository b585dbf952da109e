import { parseArgs } from 'node:util';
import { isStable } from './erlang';
import type { Run } from './model';

export const help = `Simulates a service queue, and compares it with the Erlang formulas.

Usage: npm run queue -- [options]

  --servers N       How many serve. The default is 3.
  --arrivals RATE   Customers who arrive in a unit of time. The default is 2.4.
  --service RATE    Customers that a server finishes in a unit of time. The default is 1.
  --patience TIME   The mean time until a waiting customer leaves. The default is 5.
                    With Infinity, nobody leaves.
  --customers N     Customers counted in each replication. The default is 5000.
  --warm-up N       Customers before those, who are not counted. The default is 500.
  --replications N  Independent runs, at least 2. The default is 30.
  --seed TEXT       Replication 7 has the seed "TEXT/7". The default is queue.
  --csv FILE        Also writes a row for each replication to this file.
  --help            Shows this text.

The times between arrivals, the service times and the patience are all exponential.`;

/** Throws an error that names the option, if one is wrong. */
export function readOptions(args: string[]) {
  const text = (fallback: string) => ({ type: 'string', default: fallback }) as const;
  const { values } = parseArgs({
    args,
    options: {
      servers: text('3'),
      arrivals: text('2.4'),
      service: text('1'),
      patience: text('5'),
      customers: text('5000'),
      'warm-up': text('500'),
      replications: text('30'),
      seed: text('queue'),
      csv: { type: 'string' },
      help: { type: 'boolean', short: 'h' },
    },
  });

  type Name = Exclude<keyof typeof values, 'seed' | 'csv' | 'help'>;
  function number(name: Name, min: number, max: number, kind = 'number'): number {
    const value = values[name].trim() === '' ? NaN : Number(values[name]);
    if (value >= min && value <= max && (kind === 'number' || Number.isInteger(value))) return value;
    throw new Error(`--${name} takes a ${kind} from ${min} to ${max}, not "${values[name]}".`);
  }
  const count = (name: Name, min: number, max: number): number => number(name, min, max, 'whole number');

  const run: Run = {
    servers: count('servers', 1, 10_000),
    arrivalRate: number('arrivals', 0.001, 10_000),
    serviceRate: number('service', 0.001, 10_000),
    patience: values.patience === 'Infinity' ? Infinity : number('patience', 0.001, 1000),
    customers: count('customers', 1, 1e9),
    warmUp: count('warm-up', 0, 1e9),
  };
  if (!isStable(run)) {
    throw new Error('This queue would grow for ever. Add servers, lower --arrivals or set --patience.');
  }
  return {
    run,
    replications: count('replications', 2, 1e6),
    seed: values.seed,
    csv: values.csv,
    help: values.help,
  };
}
