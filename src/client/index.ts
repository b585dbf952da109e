export { type ConnectOptions, connect } from './connect';
export type { Channel, Connection } from './connection';
export type { CommandOutcome, Viewer } from './protocol';
export type { Replica } from './replica';
export type { Status } from './session';
