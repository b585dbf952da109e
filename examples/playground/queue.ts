import { advance } from 'knockon';
import { poolState } from 'knockon/flow';
import { erlang, isStable } from '../queue/erlang';
import * as firstModel from '../queue/model';
import { createChart } from './chart';

/** The simulated time between samples. */
const STEP = 0.5;
const SAMPLES_PER_FRAME = 2;
const MOST_POINTS = 600;
/** An overloaded queue stops here, so that the page does not use ever more memory. */
const LONGEST_QUEUE = 5000;

let model = firstModel;
let restartPage: (() => void) | undefined;

// The totals of a run mean nothing once its rules change, so an edit starts it again with the same settings.
import.meta.hot?.accept('../queue/model', (module) => {
  model = (module as typeof firstModel | undefined) ?? model;
  restartPage?.();
});

/** One endless run, and the points that its charts show. */
function createRun(queue: firstModel.Queue) {
  const { Totals, createQueue } = model;
  const run = { ...queue, customers: Infinity, warmUp: 0 };
  const { world, Servers } = createQueue(run, { seed: 'playground', strict: false });
  const exact = isStable(queue) ? erlang(queue).wait : null;
  const formula = queue.patience === Infinity ? 'Erlang C' : 'Erlang A';
  const recent: number[][] = [];
  let means: (number | null)[][] = [];
  let samples = 0;
  let stride = 1;
  const isOverloaded = (): boolean => poolState(world, Servers).waiting > LONGEST_QUEUE;

  return {
    recent,
    means: () => means,
    isOverloaded,
    sample(): void {
      if (isOverloaded()) return;
      const { held, waiting } = poolState(world, Servers);
      recent.push([world.elapsed, waiting, held]);
      if (recent.length > MOST_POINTS) recent.shift();

      const { wait, customers } = world.resource(Totals);
      if (samples++ % stride === 0) means.push([world.elapsed, wait / customers, exact]);
      // This chart covers the whole run, so it keeps every other point when it is full.
      if (means.length === MOST_POINTS) {
        means = means.filter((_, at) => at % 2 === 0);
        stride *= 2;
      }
      advance(world, STEP);
    },
    status(): string {
      const { wait, customers } = world.resource(Totals);
      const answer = exact === null ? 'this queue grows for ever' : `${formula} ${exact.toFixed(3)} min`;
      return `${customers} customer${customers === 1 ? '' : 's'} · mean wait ${(wait / customers).toFixed(3)} min · ${answer}`;
    },
  };
}

/** The service queue, plotted as it runs. Returns a function to leave the page. */
export function showQueue(page: HTMLElement): () => void {
  const form = page.querySelector('form')!;
  const pause = page.querySelector('button')!;
  const status = page.querySelector('.status')!;
  const overloaded = page.querySelector<HTMLElement>('.overloaded')!;
  const [top, bottom] = page.querySelectorAll('.chart');
  const now = createChart(top, 'Customers now', [
    { label: 'Waiting', stroke: '#7ab4ff', fill: '#7ab4ff33' },
    { label: 'Being served', stroke: '#7fd6a0' },
  ]);
  const mean = createChart(bottom, 'Mean wait so far (minutes)', [
    { label: 'Simulated', stroke: '#7ab4ff', width: 2 },
    { label: 'Erlang formula', stroke: '#f0c986', width: 2, dash: [8, 6] },
  ]);
  let run: ReturnType<typeof createRun> | undefined;
  let paused = false;

  function draw(): void {
    now.draw(run?.recent ?? []);
    mean.draw(run?.means() ?? []);
    const wrong = form.querySelector<HTMLInputElement>(':invalid');
    status.textContent = run?.status() ?? `${wrong?.name}: ${wrong?.validationMessage}`;
    overloaded.hidden = !run?.isOverloaded();
  }

  function restart(): void {
    const read = (name: string): number => Number(new FormData(form).get(name));
    const queue = {
      servers: read('servers'),
      arrivalRate: read('arrivals'),
      serviceRate: read('service'),
      patience: read('patience'),
    };
    run = form.checkValidity() ? createRun(queue) : undefined;
    draw();
  }

  let request = requestAnimationFrame(function frame() {
    request = requestAnimationFrame(frame);
    if (paused || !run) return;
    for (let count = 0; count < SAMPLES_PER_FRAME; count++) run.sample();
    draw();
  });

  form.oninput = restartPage = restart;
  overloaded.textContent = `Stopped: more than ${LONGEST_QUEUE.toLocaleString('en')} customers are waiting. Add servers, or lower the arrivals.`;
  pause.onclick = () => {
    paused = !paused;
    pause.textContent = paused ? 'Run' : 'Pause';
  };
  restart();

  return () => {
    cancelAnimationFrame(request);
    restartPage = undefined;
    now.destroy();
    mean.destroy();
  };
}
