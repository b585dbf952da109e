// SimPy runs in one Python process that stays open, so its start-up is not timed.
import { spawn, spawnSync } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const PYTHON = '/usr/bin/python3';
const SCRIPT = fileURLToPath(new URL('simulate.py', import.meta.url));

export function whyUnavailable() {
  if (spawnSync(PYTHON, ['-c', 'from simpy import Environment']).status === 0) return undefined;
  return `${PYTHON} cannot import SimPy. On Debian, install python3-simpy3.`;
}

export async function create(run, { seed }) {
  const python = spawn(PYTHON, [SCRIPT, JSON.stringify({ ...run, seed })], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const lines = createInterface({ input: python.stdout })[Symbol.asyncIterator]();
  // Python keeps this process alive only while an answer is due, and ends when its input closes.
  python.unref();
  python.stdin.unref();

  async function nextAnswer() {
    python.stdout.ref();
    const { done, value } = await lines.next();
    if (done) throw new Error('Python ended without an answer.');
    python.stdout.unref();
    return JSON.parse(value);
  }

  return {
    async: true,
    draws: await nextAnswer(),
    simulate() {
      python.stdin.write('\n');
      return nextAnswer();
    },
  };
}
