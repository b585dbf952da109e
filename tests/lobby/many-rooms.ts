// A server with a small heap, for costs.slow.test.ts. It ends when the test does.
import { serve } from 'knockon/colyseus';
import { createLobby } from 'knockon/lobby';
import { createHost, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import { heapUsed } from '../heap';
import { SECRET, bots, guessing, options } from './guessing';

const host = createHost(guessing, { store: sqliteStore(new Database(':memory:')), bots });
const limits = { roomsPerHour: 10_000, addressRoomsPerHour: 10_000 };
const { url } = await serve(host, { port: 0, lobby: createLobby(host, { secret: SECRET, options, limits }) });
process.on('disconnect', () => process.exit());
process.on('message', () => process.send(heapUsed()));
process.send(url);
