// SimPy runs in one Python process that stays open, so its start-up is not timed.
import { spawn, spawnSync } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const PYTHON = '/usr/bin/python3';

export function whyNoSimPy() {
  if (spawnSync(PYTHON, ['-c', 'from simpy import Environment']).status === 0) return undefined;
  return `${PYTHON} cannot import SimPy. On Debian, install python3-simpy3.`;
}

/** Starts a script that reads lines, and answers with lines of JSON. */
export function startPython(script, ...args) {
  const python = spawn(PYTHON, [fileURLToPath(script), ...args], { stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface({ input: python.stdout })[Symbol.asyncIterator]();
  // Python keeps this process alive only while an answer is due, and ends when its input closes.
  python.unref();
  python.stdin.unref();

  return {
    write: (line = '') => python.stdin.write(`${line}\n`),
    async read() {
      python.stdout.ref();
      const { done, value } = await lines.next();
      if (done) throw new Error('Python ended without an answer.');
      python.stdout.unref();
      return JSON.parse(value);
    },
  };
}
