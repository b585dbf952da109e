// Games
export { type Game, type GameOptions, game } from './game';
export { type Command, command } from './command';
export { type Share, type ShareOptions, type Sighting, share } from './share';
export type { EntityShape } from './shape-types';

// Hosting
export type { Channel, Connection } from '../client/connection';
export type { Viewer } from '../client/protocol';
export { type CreateOptions, type Host, type HostOptions, createHost } from './host';
export type { Limits } from './limits';
export { type Clock, type ManualClock, manualClock } from './clock';

// Stores
export { type MatchStore, type StoredMatch, memoryStore } from './store';
export { type SqliteDatabase, sqliteStore } from './sqlite-store';
export { type PostgresPool, postgresStore } from './postgres-store';
