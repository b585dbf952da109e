import { parseArgs } from 'node:util';
import { serveDuel } from './server';

const { values } = parseArgs({
  options: { port: { type: 'string', default: '2567' }, file: { type: 'string', default: 'duel.db' } },
});
const { url } = await serveDuel({ file: values.file, port: Number(values.port) });
console.log(`Duels are served at ${url}, and kept in ${values.file}.`);
console.log(`Start one: curl -X POST '${url}/api/matches?opponent=bot'`);
