import { type ErrorCode, encodeValue } from '../../index';
import type { Channel } from '../../protocol/connection';
import {
  type ClientHeader,
  type CommandOutcome,
  type Feature,
  type HostHeader,
  type Viewer,
  encodeMessage,
  splitMessage,
} from '../../protocol/messages';
import type { HostContext } from '../host/context';
import type { Match } from '../match/match';

const FEATURES: readonly Feature[] = ['heartbeat', 'history'];

/** The client at the far end of one channel. */
export class Peer {
  #isOpen = true;
  /** What its hello named it. */
  session: string | undefined;
  #count = 0;

  constructor(
    readonly viewer: Viewer,
    private readonly client: Channel,
    private readonly onClose: () => void,
  ) {}

  get open(): boolean {
    return this.#isOpen;
  }

  send(header: HostHeader, body?: string): void {
    if (!this.open) return;
    try {
      this.client.send(encodeMessage({ ...header, n: this.#count++ }, body));
    } catch {
      // A broken transport costs this client its channel, and nobody else anything.
      this.close();
    }
  }

  /** Sends all that the viewer may see. The updates lead on from it. */
  sendView({ worlds, clock, limits }: HostContext, match: Match): void {
    const { viewer } = this;
    const { flows, history } = worlds.game;
    this.send(
      {
        type: 'view',
        viewer,
        elapsed: match.timers.elapsedAt(clock.now()),
        maxLength: limits.maxLength,
        features: flows ? [...FEATURES, 'flows'] : FEATURES,
        history: history ? { length: history, events: match.life.historyOf(viewer) } : undefined,
      },
      encodeValue(match.viewOf(viewer).wholeView()),
    );
  }

  /** A rejection's details, its system and an error were written with the whole world in view, so they are left out. */
  answer(id: number, given: CommandOutcome): void {
    const outcome = given.ok
      ? { ok: given.ok }
      : { ok: given.ok, reason: given.reason, issues: given.issues };
    this.send({ type: 'outcome', id, outcome });
  }

  /** Closes the channel, and tells the client not to come back. */
  refuse(code: ErrorCode, message: string): void {
    this.send({ type: 'refusal', code, message });
    this.close();
  }

  close(): void {
    if (!this.open) return;
    this.#isOpen = false;
    this.onClose();
    try {
      this.client.close();
    } catch {
      // It is closed either way.
    }
  }
}

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) > 0;

function isHeader(header: Record<string, unknown>): boolean {
  const { type, protocol, session, id, name, entity } = header;
  if (type === 'ping') return true;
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
export function parseMessage(text: string): [ClientHeader, body: string] | undefined {
  try {
    const [header, body] = splitMessage(text);
    return isHeader(header as Record<string, unknown>) ? [header as ClientHeader, body] : undefined;
  } catch {
    return undefined;
  }
}
