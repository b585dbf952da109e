import { readFileSync } from 'node:fs';
import { arch, availableParallelism, cpus, totalmem, type } from 'node:os';
import { join } from 'node:path';
import { bench } from './prepare.js';
import { VARIANTS } from './variants.js';

const format = (options) => new Intl.NumberFormat('en', { maximumSignificantDigits: 3, ...options }).format;
const rounded = format();
const compact = format({ notation: 'compact' });

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Each contender's median and its text. One that failed has the value NaN. */
function figuresOf({ workload: { unit, once }, contenders }) {
  const summarise = ({ samples, error }) => {
    if (error !== undefined) return { value: NaN, text: 'failed' };
    const values = samples.map(({ value }) => value);
    const value = median(values);
    if (once) return { value, text: `${value.toLocaleString('en', { maximumFractionDigits: 1 })} ${unit}` };
    const spread = Math.round((50 * (Math.max(...values) - Math.min(...values))) / value);
    const each = unit ? ` (${rounded(median(samples.map(({ milliseconds }) => milliseconds)))} ms)` : '';
    return { value, text: `${compact(value)} ${unit ?? 'ops'}/s ±${spread}%${each}` };
  };
  return new Map([...contenders].map(([name, result]) => [name, { name, ...summarise(result) }]));
}

const ratioText = (ratio) => (Number.isNaN(ratio) ? '' : `${rounded(ratio)}×`);

function comparisons({ workload, figures }) {
  const shown = new Set();
  const lines = workload.rows.flatMap((row) => {
    const own = figures.get(row.of);
    const rivals = [row.beside ?? []].flat().flatMap((name) => figures.get(name) ?? []);
    if (own === undefined || (row.beside && rivals.length === 0)) return [];
    const [rival] = rivals.sort((a, b) => b.value - a.value);
    const ratio = own.value / rival?.value;
    shown.add(own).add(rival);
    return [[own.name, own.text, rival?.name, rival?.text, ratioText(ratio)]];
  });
  const inCosts = ({ name }) => name.includes(':') && figures.has(name.split(':')[0]);
  const rest = [...figures.values()].filter((figure) => !shown.has(figure) && !inCosts(figure));
  return [...lines, ...rest.map(({ name, text }) => [name, text])].map((cells) => [workload.name, ...cells]);
}

function costs({ workload, figures }) {
  return [...figures.values()].flatMap((base) => {
    const variants = Object.keys(VARIANTS).map((ending) => figures.get(base.name + ending));
    if (!variants.some(Boolean)) return [];
    const cells = variants.flatMap((variant) => [variant?.text, ratioText(variant?.value / base.value)]);
    return [[workload.name, base.name, base.text, ...cells]];
  });
}

/** Each contender beside itself on a release. For a size too, a ratio above 1 means that today is better. */
function changes({ workload, figures }, release) {
  return [...figures.values()].flatMap((today) => {
    const before = figures.get(`${today.name}@${release}`);
    if (before === undefined) return [];
    const ratio = workload.once ? before.value / today.value : today.value / before.value;
    return [[workload.name, today.name, today.text, before.text, ratioText(ratio)]];
  });
}

function table(head, rows) {
  if (rows.length === 0) return '';
  const widths = head.map((_, at) => Math.max(3, ...[head, ...rows].map((row) => row[at]?.length ?? 0)));
  const line = (row) => `| ${widths.map((width, at) => (row[at] ?? '').padEnd(width)).join(' | ')} |`;
  return [head, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}

function conditions({ runs, rounds, time, scale }) {
  const { devDependencies } = JSON.parse(readFileSync(join(bench, 'package.json'), 'utf8'));
  const peers = Object.entries(devDependencies).map((peer) => peer.join(' '));
  const memory = Math.round(totalmem() / 2 ** 30);
  return [
    `- Hardware: ${cpus()[0]?.model}, ${availableParallelism()} cores, ${memory} GiB; ${type()} ${arch()}, Node ${process.versions.node}.`,
    `- Method: the median of ${runs} × ${rounds} rounds of ${time} ms, ± half their range, at scale ${scale}.`,
    `- Peers: ${peers.join(', ')}.`,
  ].join('\n');
}

/** The results as Markdown. */
export function report(results, options) {
  const all = results.map((result) => ({ workload: result.workload, figures: figuresOf(result) }));
  const variantHeads = Object.values(VARIANTS).flatMap(({ label }) => [label, 'Ratio']);
  const { beside } = options;
  const tables = beside
    ? [
        table(
          ['Work', 'Contender', 'Today', beside, 'Ratio'],
          all.flatMap((one) => changes(one, beside)),
        ),
      ]
    : [
        table(['Work', 'Contender', 'Figure', 'Beside', 'Its figure', 'Ratio'], all.flatMap(comparisons)),
        table(['Work', 'Contender', '`strict: false`', ...variantHeads], all.flatMap(costs)),
      ];
  return [...tables, conditions(options)].filter(Boolean).join('\n\n');
}
