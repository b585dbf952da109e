import { existsSync, realpathSync } from 'node:fs';
import { join, normalize, sep } from 'node:path';
import { KnockonError } from '../../index';
import { ownFile } from '../own-files';

/** Whether a file is neither Knockon's nor another package's. */
export const isAuthorsFile = (file: string): boolean =>
  !file.includes('/node_modules/') && !normalize(file).startsWith(ownFile(sep));

/** The absolute path of the folder of `--ui`. */
export function findUi(folder: string): string {
  const page = join(folder, 'index.html');
  if (existsSync(page)) return realpathSync(folder);
  throw new KnockonError('cli/bad-ui', `There is no ${page}. Give --ui the folder that has your page.`);
}
