// One contender's process. It is idle except when it is asked for a round.
import { loadWorkloads } from '../workloads/index.js';
import { openSession } from './session.js';

const [file, workloadName, name, scale, clock] = process.argv.slice(2);
let session;

async function open() {
  const workload = (await loadWorkloads([file])).find((workload) => workload.name === workloadName);
  return openSession(workload, name, Number(scale), clock);
}

process.on('message', async (duration) => {
  try {
    session ??= await open();
    process.send({ sample: await session(duration) });
  } catch (error) {
    process.send({ error: error.stack });
  }
});
