// The server under test. It deals matches and reports its memory when the load asks, and ends when the load does.
import { serve } from 'knockon/colyseus';
import { createHost, postgresStore, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import pg from 'pg';
import { duel } from '../../examples/duel/game';
import { Turn } from '../../examples/duel/state';

export type Question = { ask: 'create' | 'turn'; match: string } | { ask: 'memory' };

const [where, secret] = process.argv.slice(2);
const store = where.startsWith('postgres')
  ? postgresStore(new pg.Pool({ connectionString: where }))
  : sqliteStore(new Database(where));
const host = createHost(duel, { store });
const { url } = await serve(host, {
  port: 0,
  authenticate: ({ token }) =>
    token?.startsWith(secret) ? { viewer: token.slice(secret.length) } : undefined,
});

async function answer(question: Question): Promise<unknown> {
  if (question.ask === 'memory') {
    globalThis.gc!();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  }
  if (question.ask === 'turn') return (await host.read(question.match))!.resource(Turn).number;
  return host.create(question.match, { players: ['ann', 'bob'] });
}

process.on('message', async ([id, question]: [number, Question]) =>
  process.send!([id, await answer(question)]),
);
process.on('disconnect', () => process.exit());
process.send!([0, url]);
