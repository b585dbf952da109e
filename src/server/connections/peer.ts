import { type ErrorCode, encodeValue } from '../../index';
import type { Channel } from '../../protocol/connection';
import {
  type ClientHeader,
  type CommandOutcome,
  type Feature,
  type HostHeader,
  type Numbered,
  PROTOCOL,
  type PastMessage,
  type Viewer,
  encodeMessage,
  splitMessage,
} from '../../protocol/messages';
import type { HostContext } from '../host/context';
import type { Runners } from '../host/runners';
import type { Match } from '../match/match';
import type { MatchRunner } from '../match/match-runner';
import type { PastReaders } from '../past/past-readers';
import { shareIndexOf } from '../visibility/share-index';

const FEATURES: readonly Feature[] = ['heartbeat', 'history'];

/** A client of ours sends one command at a time, so more than a few unanswered is a flood. */
const MAX_UNANSWERED = 8;

/** The milliseconds that a channel may stay silent before its hello, or while it reads a match's past. */
const MAX_SILENCE = 30_000;

/** What the peers of one host share. */
export interface PeerServices {
  readonly runners: Runners;
  readonly pastReaders: PastReaders;
  /** Each open peer that has not joined a match, with the function that cancels the wait for its next message. */
  readonly waiting: Map<Peer, () => void>;
}

/**
 * The client at the far end of one channel. It may send one hello, and then commands and pings. If its hello asks
 * for the past, it sends requests for pages in place of commands.
 */
export class Peer {
  #isOpen = true;
  /** Its hello sets the session, and either the runner or the state of its past. */
  #session: string | undefined;
  #runner: MatchRunner | undefined;
  #past: 'asked' | 'has-more' | 'sent' | undefined;
  #sent = 0;
  #unanswered = 0;

  constructor(
    private readonly context: HostContext,
    private readonly services: PeerServices,
    private readonly id: string,
    readonly viewer: Viewer,
    private readonly client: Channel,
  ) {
    this.#wait();
  }

  get open(): boolean {
    return this.#isOpen;
  }

  get session(): string | undefined {
    return this.#session;
  }

  /** Every message from the client arrives here. */
  receive(text: string): void {
    const { maxLength } = this.context.limits;
    if (!this.open) return;
    if (text?.length > maxLength)
      return this.#refuseMessage(`takes no message of over ${maxLength} characters`);
    const [header, body = ''] = parseMessage(text) ?? [];
    if (this.#past) return this.#receiveForPast(header);
    const runner = this.#runner;
    if (header?.type === 'hello' && !runner) return this.#join(header);
    // A pong does not queue behind the match's work, or its delay would tell of unseen moves.
    if (header?.type === 'ping' && runner) return this.send({ type: 'pong' });
    if (header?.type !== 'command' || !runner) return this.#refuseMessage('could not read a message');
    if (++this.#unanswered > MAX_UNANSWERED) return this.#refuseMessage('takes one command at a time');
    runner.command(this, { id: header.id, name: header.name, entity: header.entity, body });
  }

  send(header: HostHeader & Pick<Numbered, 'canUndo'>, body?: string): void {
    if (!this.open) return;
    try {
      // Every header is new, and copying it would cost more than encoding it.
      this.client.send(encodeMessage(Object.assign(header, { n: this.#sent++ }), body));
    } catch {
      // A broken transport costs this client its channel, and nobody else anything.
      this.close();
    }
  }

  /** Sends all that the viewer may see. The updates lead on from it. */
  sendView(match: Match): void {
    const { worlds, clock, limits } = this.context;
    const { viewer } = this;
    const { flows, history, undo } = worlds.game;
    const { animated } = shareIndexOf(worlds.game);
    const features = [...FEATURES];
    if (flows) features.push('flows');
    if (undo) features.push('undo');
    this.send(
      {
        type: 'view',
        viewer,
        elapsed: match.timers.elapsedAt(clock.now()),
        maxLength: limits.maxLength,
        features,
        animated: animated.length > 0 ? animated.map(({ name }) => name) : undefined,
        marksOwn: true,
        canUndo: match.canUndo(viewer) || undefined,
        history: history ? { length: history, events: match.life.historyOf(viewer) } : undefined,
      },
      encodeValue(match.viewOf(viewer).wholeView()),
    );
  }

  /** A rejection's details, its system and an error were written with the whole world in view, so they are left out. */
  sendOutcome(id: number, given: CommandOutcome, match: Match): void {
    const outcome = given.ok
      ? { ok: given.ok }
      : { ok: given.ok, reason: given.reason, issues: given.issues };
    this.#unanswered--;
    this.send({ type: 'outcome', id, outcome, canUndo: match.canUndo(this.viewer) || undefined });
  }

  sendPast(messages: readonly PastMessage[], isLast: boolean): void {
    if (!this.open) return;
    this.#past = isLast ? 'sent' : 'has-more';
    this.#wait();
    this.send({ type: 'past', viewer: this.viewer, isLast }, JSON.stringify(messages));
  }

  /** Closes the channel, and tells the client not to come back. */
  refuse(code: ErrorCode, message: string): void {
    this.send({ type: 'refusal', code, message });
    this.close();
  }

  close(): void {
    if (!this.open) return;
    this.#isOpen = false;
    this.#stopWaiting();
    this.#runner?.leave(this);
    if (this.#past) this.services.pastReaders.delete(this.id, this);
    try {
      this.client.close();
    } catch {
      // It is closed either way.
    }
  }

  #join({ protocol, session, past }: ClientHeader & { type: 'hello' }): void {
    if (protocol !== PROTOCOL) {
      const versions = `The host speaks protocol ${PROTOCOL}, and this client ${protocol}`;
      return this.refuse('server/protocol', `${versions}. Use the same release of Knockon on both.`);
    }
    this.#session = session;
    if (past === true) {
      this.#past = 'asked';
      return this.services.pastReaders.add(this.id, this);
    }
    this.#stopWaiting();
    this.#runner = this.services.runners.open(this.id);
    if (this.#runner) this.#runner.join(this);
    else this.close();
  }

  #receiveForPast(header: ClientHeader | undefined): void {
    this.#wait();
    if (header?.type === 'ping') return this.send({ type: 'pong' });
    if (header?.type !== 'more') return this.#refuseMessage('could not read a message');
    if (this.#past !== 'has-more') return this.#refuseMessage('sends one page at a time, up to the last');
    this.#past = 'asked';
    void this.services.pastReaders.sendPage(this.id, this);
  }

  #wait(): void {
    const { clock } = this.context;
    this.#stopWaiting();
    const cancel = clock.at(clock.now() + MAX_SILENCE, async () => this.close());
    this.services.waiting.set(this, cancel);
  }

  #stopWaiting(): void {
    const { waiting } = this.services;
    waiting.get(this)?.();
    waiting.delete(this);
  }

  #refuseMessage(why: string): void {
    this.refuse('server/bad-message', `The host ${why}. Use knockon/client.`);
  }
}

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) > 0;

function isHeader(header: Record<string, unknown>): boolean {
  const { type, protocol, session, id, name, entity } = header;
  if (type === 'ping' || type === 'more') return true;
  if (type === 'hello')
    return isCount(protocol) && typeof session === 'string' && /^[\w-]{1,64}$/.test(session);
  return (
    type === 'command' &&
    isCount(id) &&
    typeof name === 'string' &&
    (entity === undefined || typeof entity === 'number')
  );
}

/** A client's message, or `undefined` if it is not one that a client of ours could have sent. */
function parseMessage(text: string): [ClientHeader, body: string] | undefined {
  try {
    const [header, body] = splitMessage(text);
    return isHeader(header as Record<string, unknown>) ? [header as ClientHeader, body] : undefined;
  } catch {
    return undefined;
  }
}
