export { type ConnectOptions, connect } from './connect';
export type { Channel, Connection } from '../protocol/connection';
export type { CommandOutcome, Viewer } from '../protocol/messages';
export type { PastEvent } from './history';
export type { Replica } from './replica';
export type { Status } from './session';
