import { randomBytes } from 'node:crypto';
import type Database from 'libsql';

/** The secret that signs the lobby's tokens. It is kept beside the duels, so that players keep their seats after a restart. */
export function secretOf(database: Database.Database): string {
  database.exec('CREATE TABLE IF NOT EXISTS secrets (name TEXT PRIMARY KEY, secret TEXT NOT NULL)');
  database.prepare(`INSERT OR IGNORE INTO secrets VALUES ('lobby', ?)`).run(randomBytes(32).toString('hex'));
  return (database.prepare(`SELECT secret FROM secrets WHERE name = 'lobby'`).get() as { secret: string })
    .secret;
}
