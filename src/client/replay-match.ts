import { checkArgument, checkOptions, expectThat } from '../common/checks';
import { rethrowLater } from '../common/event-loop';
import { ReceivedPrompts } from '../flow/received';
import { type Definition, KnockonError, decodeValue } from '../index';
import type { Connection } from '../protocol/connection';
import type { CommandOutcome, PastMessage, Update, WholeView } from '../protocol/messages';
import type { ViewPatch } from '../protocol/view';
import { History } from './history';
import { Mirror } from './mirror';
import { readPast } from './read-past';
import { type Listable, PromptReader, definitionOf } from './received-prompts';
import type { Replica } from './replica';
import { type Change, ReplicaState, type Sender } from './replica-state';
import { Scope } from './scope';
import type { Status } from './session';

/** The options of `replayMatch`. */
export interface ReplayMatchOptions {
  /** The game's `shared`, as for `connect`. It must list all that the host shared at any time in the match. */
  readonly definitions: readonly Listable[];
  /** The milliseconds to wait for each page of the match. The default is 10,000. */
  readonly timeout?: number;
  /** Gets what a listener throws. By default that is rethrown asynchronously. */
  readonly onListenerError?: (error: unknown) => void;
}

/** A match as one viewer saw it, which can be moved to any position. */
export interface MatchReplay {
  /** Has the state at `position`. It refuses every command, with `knockon:unsupported`. */
  readonly replica: Replica;
  /** The last position: the number of changes after the first view. */
  readonly length: number;
  /** It starts at 0, which is the first view. */
  readonly position: number;
  /** Moves to a position from 0 to `length`, as one commit. Only a move forward by one sends events and is animated. */
  seek(position: number): void;
}

interface Position {
  /** What leads here from the position before. */
  readonly change: Change;
  /** What leads back there. */
  readonly back: ViewPatch;
}

/** Plays the whole match once, so that a message that cannot be read is an error now and not in a later `seek`. */
function positionsOf(messages: readonly PastMessage[], definitions: readonly Definition[]): Position[] {
  const mirror = new Mirror([...definitions, ReceivedPrompts]);
  const withPrompts = new PromptReader(definitions);
  let history = History.empty(definitions, Infinity);
  return messages.map(([type, elapsed, body], at) => {
    const value = decodeValue(body, { definitions });
    const update =
      type === 'view'
        ? { patch: mirror.patchTo(withPrompts.view(value as WholeView)), events: [] }
        : withPrompts.update(value as Update);
    const scope = mirror.scopeOf(update.patch);
    const before = mirror.view(scope);
    mirror.apply(update.patch, update.events);
    history = history.with(update.events);
    const moment = { frame: at + 1, elapsed, history };
    return {
      change: { type: type === 'view' ? 'jump' : 'update', update, moment },
      back: mirror.patchTo(before, scope),
    };
  });
}

function checkOpen(status: Status): void {
  if (status === 'closed')
    throw new KnockonError('client/closed', 'This replay is closed. Call replayMatch again.');
}

function refusingSender(onClose: () => void): Sender {
  let status: Status = 'connected';
  async function refuse(): Promise<CommandOutcome> {
    checkOpen(status);
    return {
      ok: false,
      reason: 'knockon:unsupported',
      issues: ['A replay takes no commands. To play, use connect.'],
    };
  }
  return {
    get status() {
      return status;
    },
    pending: 0,
    canUndo: false,
    command: refuse,
    undo: refuse,
    close() {
      if (status === 'closed') return;
      status = 'closed';
      onClose();
    },
  };
}

/**
 * Loads a recorded match, as the connection's viewer saw it. It needs no rules, and no connection once it has resolved.
 * The host must have `record: true`.
 *
 * @example
 * const replay = await replayMatch(host.connection('match-1', 'ann'), { definitions: duel.shared });
 * replay.seek(replay.position + 1);
 */
export async function replayMatch(connection: Connection, options: ReplayMatchOptions): Promise<MatchReplay> {
  checkArgument(
    typeof connection?.open === 'function' && Array.isArray(options?.definitions),
    'replayMatch takes a connection and definitions: replayMatch(connection, { definitions }).',
  );
  checkOptions('replayMatch', options, 'definitions, timeout, onListenerError');
  const definitions = options.definitions.map(definitionOf);
  const { timeout = 10_000, onListenerError = rethrowLater } = options;
  const { viewer, messages } = await readPast(connection, timeout);
  const positions = positionsOf(messages, definitions);
  const length = positions.length - 1;
  const sender = refusingSender(() => state.notify({ type: 'status', status: 'closed' }));
  const state: ReplicaState = new ReplicaState(definitions, sender, onListenerError);
  state.viewer = viewer;
  // It takes the steps of a jump, so that the replica's listeners get only the net change.
  const cursor = new Mirror(state.mirror.definitions);
  let position = -1;

  function moveTo(target: number): void {
    const { change } = positions[target];
    if (target === position + 1) {
      position = target;
      cursor.apply(change.update.patch);
      return state.change(change);
    }
    const scope = new Scope();
    while (position !== target) {
      const patch =
        position < target ? positions[++position].change.update.patch : positions[position--].back;
      scope.add(cursor.scopeOf(patch));
      cursor.apply(patch);
    }
    const patch = state.mirror.patchTo(cursor.view(scope), scope);
    state.change({ type: 'jump', update: { patch, events: [] }, moment: change.moment });
  }

  moveTo(0);
  return {
    replica: state.replica,
    length,
    get position() {
      return position;
    },
    seek(target) {
      const isPosition = Number.isInteger(target) && target >= 0 && target <= length;
      expectThat(isPosition, 'The position to seek', `a whole number from 0 to ${length}`, target);
      checkOpen(sender.status);
      if (target !== position) moveTo(target);
    },
  };
}
