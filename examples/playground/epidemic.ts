import { finalSize, reproductionNumber } from '../epidemic/formula';
import type { Network } from '../epidemic/network';
import type { Summary } from '../epidemic/summary';
import { createChart } from './chart';
import type { Job, Reply } from './epidemic-worker';

const RUNS = 60;

/** Runs one job at a time in a worker, so that the page never waits. `show` draws each reply, and returns a status. */
function createRunner<J extends Job>(status: Element, show: (reply: Reply<J>, job: J) => string) {
  let worker: Worker | undefined;
  function stop(reason = ''): void {
    worker?.terminate();
    status.textContent = reason;
  }
  return {
    start(job: J): void {
      stop('Simulating…');
      worker = new Worker(new URL('./epidemic-worker.ts', import.meta.url), { type: 'module' });
      worker.onmessage = ({ data }) => (status.textContent = show(data, job));
      worker.onerror = ({ message }) => (status.textContent = `The simulation failed. ${message ?? ''}`);
      worker.postMessage(job);
    },
    stop,
  };
}

const count = (people: number): string => people.toLocaleString('en');
/** The interval of a few outbreaks can reach outside the sizes that are possible. */
const percent = (share?: number): number | null =>
  share === undefined ? null : 100 * Math.min(1, Math.max(0, share));

/** The formula has a point at every thousandth, so that its line is smooth between the simulated rates. */
function finalSizeRows(summaries: Summary[], contacts: number): (number | null)[][] {
  return Array.from({ length: 156 }, (_, step) => {
    const rate = step / 1000;
    const found = summaries.find((summary) => summary.rate === rate);
    const formula = finalSize(reproductionNumber(contacts, rate));
    return [rate, ...[formula, found?.mean, found?.small, found?.low, found?.high].map(percent)];
  });
}

/** One outbreak over time, and a sweep of the rate beside the formula. Returns a function to leave the page. */
export function showEpidemic(page: HTMLElement): () => void {
  const form = page.querySelector('form')!;
  const [top, bottom] = page.querySelectorAll('.chart');
  const [outbreakStatus, sweepStatus] = page.querySelectorAll('.caption');
  const overTime = createChart(
    top,
    'One outbreak (people)',
    [
      { label: 'Susceptible', stroke: '#7ab4ff', width: 2 },
      { label: 'Infectious', stroke: '#ff8f98', fill: '#ff8f9833', width: 2 },
      { label: 'Recovered', stroke: '#7fd6a0', width: 2 },
    ],
    { label: 'Day', format: (day) => `day ${day}` },
  );
  const dots = (color: string) => ({
    stroke: color,
    paths: () => null,
    points: { show: true, size: 8, fill: color },
  });
  const bound = { stroke: '#7ab4ff66', width: 0, spanGaps: true, points: { show: false } };
  const byRate = createChart(
    bottom,
    'Mean final size (% of people)',
    [
      { label: 'Formula', stroke: '#f0c986', width: 2, points: { show: false } },
      { label: 'Large outbreaks', ...dots('#7ab4ff') },
      { label: 'Small outbreaks', ...dots('#929bb0') },
      { label: '95% from', ...bound },
      { label: 'to', ...bound },
    ],
    { label: 'Rate', format: (rate) => `${rate}/day` },
    [{ series: [5, 4], fill: '#7ab4ff33' }],
  );

  const outbreak = createRunner<Network & { rate: number }>(
    outbreakStatus,
    (curve, { people, contacts, rate }) => {
      overTime.draw(curve);
      const [day, , , cases] = curve.at(-1)!;
      const r0 = reproductionNumber(contacts, rate).toFixed(2);
      return `R0 is ${r0}. This outbreak infected ${count(cases)} of ${count(people)} people in ${Math.ceil(day)} days.`;
    },
  );
  const sweep = createRunner<Network & { runs: number }>(sweepStatus, (summaries, { contacts }) => {
    byRate.draw(finalSizeRows(summaries, contacts));
    return `${summaries[0].runs} of ${RUNS} runs at each rate`;
  });

  function restart(changed?: string): void {
    const read = (name: string): number => Number(new FormData(form).get(name));
    const network = { people: read('people'), contacts: read('contacts') };
    form.querySelector('.rate')!.textContent = `${read('rate').toFixed(2)} per day`;
    const wrong = form.querySelector<HTMLInputElement>(':invalid');
    if (wrong) return outbreak.stop(`${wrong.name}: ${wrong.validationMessage}`);
    outbreak.start({ ...network, rate: read('rate') });
    // The sweep covers every rate already.
    if (changed === 'rate') return;
    byRate.draw([]);
    sweep.start({ ...network, runs: RUNS });
  }

  form.oninput = ({ target }) => restart((target as HTMLInputElement).name);
  form.onsubmit = (event) => event.preventDefault();
  restart();

  return () => {
    for (const runner of [outbreak, sweep]) runner.stop();
    for (const chart of [overTime, byRate]) chart.destroy();
  };
}
