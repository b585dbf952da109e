import type { Summary } from './summary';

const COLUMNS = ['rate', 'r0', 'runs', 'large', 'mean', 'low', 'high', 'predicted', 'small'] as const;

/** A value that is missing is an empty field. */
export function formatCsv(summaries: Summary[]): string {
  const rows = summaries.map((summary) => COLUMNS.map((column) => summary[column]));
  return [COLUMNS, ...rows].map((row) => `${row.join(',')}\n`).join('');
}

export function formatTable(summaries: Summary[]): string {
  const size = (share?: number): string => share?.toFixed(3) ?? '-';
  const rows = summaries.map(({ rate, r0, runs, large, mean, low, high, predicted }) => [
    `${rate}`,
    r0.toFixed(2),
    `${large} of ${runs}`,
    size(mean),
    low === undefined ? '-' : `${size(low)} to ${size(high)}`,
    size(predicted),
  ]);
  const table = [['Rate', 'R0', 'Large outbreaks', 'Mean size', '95% interval', 'Formula'], ...rows];
  const widths = table[0].map((_, column) => Math.max(...table.map((row) => row[column].length)));
  return table.map((row) => row.map((cell, column) => cell.padStart(widths[column])).join('   ')).join('\n');
}
