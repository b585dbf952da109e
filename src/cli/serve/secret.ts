import { randomBytes } from 'node:crypto';
import { Documents } from '../../lobby/server/documents';
import type { MatchStore } from '../../server/index';

/** No match or game can have a colon in its name, so no host lists or opens these. */
const KIND = 'knockon:secret';

/**
 * The secret that signs a game's tokens and links. The write is conditional, so of several processes that start at
 * once, one makes it and the others read it.
 */
export async function keptSecret(store: MatchStore, game: string): Promise<string> {
  const secrets = new Documents<string>(store, KIND);
  const id = `${KIND}:${game}`;
  if ((await secrets.read(id)).version === 0)
    await secrets.write(id, 0, randomBytes(32).toString('base64url'));
  return (await secrets.read(id)).value!;
}
