import { parseArgs } from 'node:util';
import { isVariant } from './variants.js';

export const USAGE = `Usage: npm run -s bench -- [pattern ...] [options]

  pattern      Run the contenders whose "workload/contender" matches one of these regular expressions.
  --runs N     How many processes each contender gets, one after another (1).
  --rounds N   Timed rounds in each process (5).
  --time MS    The length of a round (100). The warm-up is three rounds long.
  --scale N    Multiply each size by N (1).
  --beside V   Compare Knockon with its release V, by processor time, and not with other libraries.
  --quick      Three rounds of 50 ms, without the strict and uncompiled variants.
  --check      Time nothing: do each contender's work twice, and check the answers.
  --alone      Run one contender in this process, for a profiler.
  --list       Print the names that match.`;

function positive(name, text) {
  const value = Number(text);
  if (value > 0 && Number.isFinite(value)) return value;
  throw new Error(`--${name} takes a number above 0, not "${text}".`);
}

export function parseOptions(args) {
  const text = { type: 'string' };
  const flag = { type: 'boolean' };
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      runs: text,
      rounds: text,
      time: text,
      scale: text,
      beside: text,
      quick: flag,
      check: flag,
      alone: flag,
      list: flag,
      help: flag,
    },
  });
  const { quick, runs = 1, rounds = quick ? 3 : 5, time = quick ? 50 : 100, scale = 1 } = values;
  const pattern = new RegExp(positionals.join('|'));
  return {
    ...values,
    runs: Math.ceil(positive('runs', runs)),
    rounds: Math.ceil(positive('rounds', rounds)),
    time: positive('time', time),
    scale: positive('scale', scale),
    selects: (id) => pattern.test(id) && !(quick && isVariant(id)),
  };
}
