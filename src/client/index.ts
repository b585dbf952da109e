export { type ConnectOptions, connect } from './connect';
export { type Display, type DisplayOptions, createDisplay } from './display/display';
export { type Prediction, prediction } from './display/prediction';
export type { Channel, Connection } from '../protocol/connection';
export type { CommandOutcome, Viewer } from '../protocol/messages';
export type { PastEvent } from './history';
export type { Replica } from './replica';
export { secondsLeft } from './seconds-left';
export type { Status } from './session';
