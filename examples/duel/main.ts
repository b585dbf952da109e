import { parseArgs } from 'node:util';
import { serveDuel } from './server';
import { buildPage } from './web/page';

const { values } = parseArgs({
  options: { port: { type: 'string', default: '2567' }, file: { type: 'string', default: 'duel.db' } },
});
const { url } = await serveDuel({ file: values.file, port: Number(values.port), page: await buildPage() });
console.log(`Open ${url} to play. Duels are kept in ${values.file}.`);
