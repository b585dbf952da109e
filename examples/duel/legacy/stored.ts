import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';

const read = (name: string) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));

/** For tests: puts the database that an older server wrote at `file`. Gives its tokens, and what each seat last saw. */
export function restore(release: string, file: string) {
  writeFileSync(file, gunzipSync(read(`${release}.db.gz`)));
  return JSON.parse(read(`${release}.json`).toString());
}
