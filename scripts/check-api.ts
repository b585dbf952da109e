import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './entries';
import { publicApi } from './public-api';

const path = join(root, 'api.txt');
const api = `The public API, as \`npm run api\` lists it. CI fails when this file is out of date.\n\n${publicApi()}`;

if (process.argv.includes('--write')) {
  writeFileSync(path, api);
} else if (existsSync(path) && readFileSync(path, 'utf8') === api) {
  console.log('The public API matches api.txt.');
} else {
  spawnSync('diff', ['-u', path, '-'], { input: api, stdio: ['pipe', 'inherit', 'inherit'] });
  console.error('The public API differs from api.txt. If you meant that, run `npm run api` and commit it.');
  process.exitCode = 1;
}
