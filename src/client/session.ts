import { clampDelay } from '../common/event-loop';
import { type Entity, KnockonError } from '../index';
import type { Channel, Connection } from '../protocol/connection';
import {
  type CommandOutcome,
  type Feature,
  type Numbered,
  PROTOCOL,
  encodeMessage,
  encodeValueMessage,
  splitMessage,
} from '../protocol/messages';

/** Whether a replica is following its match, is trying to get back to it, or has stopped for good. */
export type Status = 'connected' | 'reconnecting' | 'closed';

export interface SessionOptions {
  readonly timeout: number;
  readonly retryDelay: (attempt: number) => number;
  /** Takes a view or an update. What it throws ends the session. */
  readonly receive: (header: Numbered, body: string) => void;
  readonly onStatus: (status: Status, error?: Error) => void;
  readonly onOutcome?: (id: number, outcome: CommandOutcome) => void;
}

interface Pending {
  readonly id: number;
  readonly text: string;
  readonly needs: Feature | undefined;
  /** Set once it is known that it must not be sent. */
  refusal?: string;
  readonly resolve: (outcome: CommandOutcome) => void;
  readonly reject: (error: Error) => void;
}

/** A session that has never connected gives up after this many tries; one that has, never does. */
const FIRST_TRIES = 5;

/**
 * Keeps a channel to the host open, and has each command run exactly once. A drop, a gap and a silence all have
 * one fix: open another channel, take a full view, and send the unanswered command again. Commands go one
 * at a time, so the host need remember only the last that it accepted.
 */
export class Session {
  status: Status = 'reconnecting';
  canUndo = false;
  readonly #name = Array.from(crypto.getRandomValues(new Uint32Array(3)), (n) => n.toString(36)).join('-');
  readonly #queue: Pending[] = [];
  #channel: Channel | undefined;
  /** Goes up when a channel is given up, so that what it still says is ignored. */
  #generation = 0;
  /** The one wait under way: for an answer, for the next try, or for the next ping. */
  #timer: ReturnType<typeof setTimeout> | undefined;
  #sent: Pending | undefined;
  #attempts = 0;
  #lastId = 0;
  #lastSentId: number | undefined;
  /** Known from the first view on. */
  #maxLength: number | undefined;
  /** Those of the host that sent the last view. */
  #features: readonly Feature[] = [];
  #marksOwn = false;

  constructor(
    private readonly connection: Connection,
    private readonly options: SessionOptions,
  ) {}

  get pending(): number {
    return this.#queue.length;
  }

  get isUndoing(): boolean {
    return this.#queue.some(({ needs }) => needs === 'undo');
  }

  /** The id of the command whose result a view or an update may hold. Where the host does not say, it is the last that was sent. */
  commandIn(header: Numbered): number | undefined {
    const isStated = header.type === 'update' && this.#marksOwn;
    return isStated ? header.command : this.#lastSentId;
  }

  async open(): Promise<void> {
    const generation = this.#generation;
    const current = (): boolean => generation === this.#generation;
    let count = 0;
    this.#awaitReply();
    try {
      const channel = await this.connection.open({
        send: (text) => void (current() && this.#receive(text, count++)),
        close: () => void (current() && this.#retry()),
        progress: () => void (current() && this.#awaitReply()),
      });
      if (!current()) return channel.close();
      this.#channel = channel;
      channel.send(encodeMessage({ type: 'hello', protocol: PROTOCOL, session: this.#name }));
    } catch (error) {
      if (!current()) return;
      if (error instanceof KnockonError) this.close(error);
      else this.#retry(error);
    }
  }

  /** A command that `needs` a feature is sent only to a host that has it. `onQueued` is called before it is sent. */
  async command(
    name: string,
    payload: unknown,
    entity?: Entity,
    needs?: Feature,
    onQueued?: (id: number) => void,
  ): Promise<CommandOutcome> {
    if (this.status === 'closed')
      throw new KnockonError('client/closed', 'This replica is closed. Connect again.');
    const id = ++this.#lastId;
    const text = encodeValueMessage({ type: 'command', id, name, entity }, payload);
    if (text.length > this.#maxLength!) return { ok: false, reason: 'knockon:too-large' };
    return new Promise((resolve, reject) => {
      this.#queue.push({ id, text, needs, resolve, reject });
      onQueued?.(id);
      this.#sendNext();
    });
  }

  close(error?: Error): void {
    if (this.status === 'closed') return;
    this.#giveUpChannel();
    const message =
      'The replica closed before this command was answered. Connect again to see if it took effect.';
    for (const { reject } of this.#queue.splice(0))
      reject(new KnockonError('client/closed', message, { cause: error }));
    this.canUndo = false;
    this.#setStatus('closed', error);
  }

  #receive(text: string, expected: number): void {
    try {
      const [header, body] = splitMessage(text) as [Numbered, string];
      if (header.n !== expected) return this.#retry();
      if (header.type === 'refusal') return this.close(new KnockonError(header.code, header.message));
      if (header.type !== 'pong') this.canUndo = header.canUndo === true;
      if (header.type === 'outcome') return this.#settle(header.id, header.outcome);
      const generation = this.#generation;
      this.options.receive(header, body);
      // A listener may have closed the replica.
      if (generation !== this.#generation) return;
      if (header.type === 'view') this.#resume(header);
      else this.#sendNext();
    } catch (error) {
      this.close(error as Error);
    }
  }

  #resume({ maxLength, features = [], marksOwn }: Numbered & { type: 'view' }): void {
    clearTimeout(this.#timer);
    this.#features = features;
    this.#marksOwn = marksOwn === true;
    this.#maxLength = maxLength;
    // While a command keeps failing, the waits keep growing.
    if (this.#queue.length === 0) this.#attempts = 0;
    this.#setStatus('connected');
    this.#sendNext();
  }

  #settle(id: number, outcome: CommandOutcome): void {
    if (this.#sent?.id !== id) return;
    clearTimeout(this.#timer);
    this.#sent = undefined;
    this.#attempts = 0;
    // An undo that was asked for during a move means that move, and must not take back the one before.
    const isUndone = !outcome.ok && this.#queue[0].needs !== 'undo' && this.#queue[1]?.needs === 'undo';
    if (isUndone) this.#queue[1].refusal = 'knockon:cannot-undo';
    this.#finishFirst(outcome);
    this.#sendNext();
  }

  #finishFirst(outcome: CommandOutcome): void {
    const { id, resolve } = this.#queue.shift()!;
    resolve(outcome);
    this.options.onOutcome?.(id, outcome);
  }

  #sendNext(): void {
    const isReady = (): boolean => this.status === 'connected' && this.#sent === undefined;
    for (let reason; isReady() && (reason = this.#refusalOf(this.#queue[0]));)
      this.#finishFirst({ ok: false, reason });
    if (!isReady()) return;
    if (this.#queue.length === 0) return this.#awaitSilence();
    this.#sent = this.#queue[0];
    this.#lastSentId = this.#sent.id;
    this.#awaitReply();
    this.#send(this.#sent.text);
  }

  /** Features are checked only when a command's turn comes, since a reconnect may have led to another host. */
  #refusalOf(command: Pending | undefined): string | undefined {
    return command?.needs && !this.#features.includes(command.needs)
      ? 'knockon:unsupported'
      : command?.refusal;
  }

  /** With no command to wait for, a link that has died looks like a quiet match, until a ping gets no answer. */
  #awaitSilence(): void {
    if (!this.#features.includes('heartbeat')) return;
    this.#afterTimeoutIfRunning(() => {
      this.#afterTimeoutIfRunning(() => this.#retry());
      this.#send(encodeMessage({ type: 'ping' }));
    });
  }

  #send(text: string): void {
    try {
      this.#channel!.send(text);
    } catch (error) {
      this.#retry(error);
    }
  }

  #awaitReply(): void {
    this.#after(this.options.timeout, () => this.#retry());
  }

  /** This wait does not keep a process running. In a browser a timer is a number, which has no `unref`. */
  #afterTimeoutIfRunning(action: () => void): void {
    this.#after(this.options.timeout, action);
    (this.#timer as { unref?(): void }).unref?.();
  }

  #after(milliseconds: number, action: () => void): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(action, clampDelay(milliseconds));
  }

  #retry(cause?: unknown): void {
    this.#giveUpChannel();
    if (++this.#attempts >= FIRST_TRIES && this.#maxLength === undefined) {
      const message = `The match could not be opened in ${FIRST_TRIES} tries. Check the host's address and its log.`;
      return this.close(new KnockonError('client/unreachable', message, { cause }));
    }
    this.#after(this.options.retryDelay(this.#attempts), () => void this.open());
    this.#setStatus('reconnecting');
  }

  #giveUpChannel(): void {
    const channel = this.#channel;
    clearTimeout(this.#timer);
    this.#generation++;
    this.#channel = this.#sent = undefined;
    channel?.close();
  }

  #setStatus(status: Status, error?: Error): void {
    if (this.status === status) return;
    this.status = status;
    this.options.onStatus(status, error);
  }
}
