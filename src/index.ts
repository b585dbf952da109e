export { type ErrorCode, KnockonError } from './errors';

// Definitions
export { type Definition, type Entity, isDefinition } from './define/definition';
export {
  type AnyComponent,
  type Component,
  type ComponentOptions,
  type Draftable,
  type EventComponent,
  type Relation,
  type Settable,
  type Tag,
  Name,
  component,
  eventComponent,
  tag,
} from './define/component';
export { type Entries, type Entry, type EventEntry, entry } from './define/entry';
export type { Packed, PackedFields } from './define/packed';
export { packed } from './store/packed';
export { relation } from './world/relation';
export { type AnyResource, type Resource, resource } from './define/resource';
export { type Index, type IndexKey, index } from './define/value-index';
export {
  type AnyEvent,
  type BuiltInEvent,
  type EntityEvent,
  type GlobalEvent,
  type Payload,
  entityEvent,
  globalEvent,
} from './define/event';
export {
  AddSystem,
  Changed,
  Despawn,
  Dispose,
  Enter,
  Exit,
  Halt,
  Insert,
  Register,
  Remove,
  RemoveSystem,
  Spawn,
  Tick,
  Unregister,
} from './define/built-in-events';
export { type System, type SystemOptions, system } from './define/system';

// Queries
export {
  type Filter,
  type LinkFilter,
  type Mut,
  type Optional,
  type ReadTerm,
  type Term,
  type Values,
  anyOf,
  having,
  mut,
  oneOf,
  optional,
  without,
} from './define/term';
export type { Fetcher, Reader } from './define/reader';
export { countRelated, firstRelated, lastRelated } from './world/related';

// The world
export { World } from './world/world';
export type { Listenable, Stats, Timer, WorldOptions } from './define/world';
export type { Context, Delay, Random, Roll, SimulateOptions, SystemContext, TimerId } from './define/context';
export type {
  Accepted,
  Commit,
  ComponentChange,
  LinkChange,
  Outcome,
  Rejected,
  ResourceChange,
} from './define/outcome';
export { type AdvanceOptions, advance, nextDue, onTimerRejected } from './world/advance';
export { exponential, normal, weighted } from './world/distributions';
export { type LoopOptions, loop } from './world/loop';

// Values
export type { Immutable, ReadonlyCells, ReadonlyDate } from './define/value';
export { equalValues } from './store/values';
export { type DecodeOptions, decodeValue, encodeValue } from './time/encoding';
export { formatValue } from './time/format-value';

// Time
export { type SaveOptions, checksum, load, save } from './time/save';
export type { Migrations, OldSave, SavedDefinition, SavedValues } from './time/migrate';
export { applyPatches, onPatch } from './time/patch-stream';
export { onWrite } from './time/on-write';
export { fork } from './time/fork';
export { type UndoHistory, undoHistory } from './time/undo';
export { type RecordOptions, type Recorder, record } from './time/record';
export { type Replay, replay } from './time/replay';
export { onTrace, trace } from './time/trace';
export type { Trace, TracedStep, TracedCall, TracedRun } from './time/trace-types';
export { formatTrace } from './time/format-trace';
export { interceptRandom } from './time/intercept-random';
export { type Blueprints, blueprints } from './time/blueprints';
export { type CopyOptions, copyEntities, moveEntities } from './time/copy-entities';
export { flowGraph } from './time/flow-graph';
