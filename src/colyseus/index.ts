export { type ColyseusConnectionOptions, colyseusConnection } from './connection';
export { type Admission, type JoinRequest, type MatchRoomOptions, defineMatchRoom } from './room';
export { type ServeOptions, type Served, serve } from './serve';
