// One contender's process. It is idle except when it is asked for a round.
import { workloads } from '../workloads/index.js';
import { openSession } from './session.js';

const [workloadName, name, scale] = process.argv.slice(2);
const workload = workloads.find((workload) => workload.name === workloadName);
let session;

process.on('message', async (duration) => {
  try {
    session ??= await openSession(workload, name, Number(scale));
    process.send({ sample: await session(duration) });
  } catch (error) {
    process.send({ error: error.stack });
  }
});
