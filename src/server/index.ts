// Games
export { type Game, type GameOptions, game } from './game/game';
export { type CreateWorldOptions, createWorld } from './game/create-world';
export { type Command, command } from './game/command';
export { type Share, type ShareOptions, type Sighting, share } from './game/share';
export { Connected, Disconnected, Seated, Undone, Unseated } from './game/events';
export type { EntityShape } from '../common/entity-shape-types';

// Hosting
export type { Channel, Connection } from '../protocol/connection';
export type { Viewer } from '../protocol/messages';
export { createHost } from './host/host';
export type { CreateOptions, Host, HostOptions, HostOutcome } from './host/host-types';
export type { MatchInfo } from './match/summary';
export type { HostStats } from './host/stats';
export type { Limits } from './host/limits';
export { type Clock, type ManualClock, manualClock } from './time/clock';

// Stores
export type { ListOptions, MatchStore, MatchSummary, StoredMatch } from './match-stores/store';
export { memoryStore } from './match-stores/memory-store';
export { type SqliteDatabase, sqliteStore } from './match-stores/sqlite-store';
export { type PostgresPool, postgresStore } from './match-stores/postgres-store';
