import { startPython } from '../../harness/python.js';

export async function create(run, { seed }) {
  const python = startPython(new URL('simulate.py', import.meta.url), JSON.stringify({ ...run, seed }));
  return {
    async: true,
    draws: await python.read(),
    simulate() {
      python.write();
      return python.read();
    },
  };
}
