import { models } from './models';

const WEEK = 7 * 24 * 60;

for (const [name, simulate] of Object.entries(models)) {
  const totals = Object.entries(simulate(WEEK, { seed: process.argv[2] ?? 1, strict: false }));
  console.log(`${name}: ${totals.map(([key, total]) => `${Math.round(total)} ${key}`).join(', ')}`);
}
