// The server under test. It deals matches and reports what it has used when the load asks.
import { serve } from 'knockon/colyseus';
import { createHost, postgresStore, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import pg from 'pg';
import { duel } from '../../examples/duel/game';
import { Turn } from '../../examples/duel/state';
import { answerLoad, processorTime } from './child';

export type Question = { ask: 'create' | 'turn'; match: string } | { ask: 'memory' } | { ask: 'time' };

const [where, secret] = process.argv.slice(2);
const store = where.startsWith('postgres')
  ? postgresStore(new pg.Pool({ connectionString: where }))
  : sqliteStore(new Database(where));
// The duel of release 0.2.0 has no undo, and its host cannot record.
const host = createHost(duel, duel.undo ? { store, record: true } : { store });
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
  if (question.ask === 'time') return processorTime();
  if (question.ask === 'turn') return (await host.read(question.match))!.resource(Turn).number;
  return host.create(question.match, { players: ['ann', 'bob'] });
}

answerLoad(url, answer);
