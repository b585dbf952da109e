import type { ErrorCode } from '../../index';
import type { Channel } from '../../protocol/connection';
import {
  type ClientHeader,
  type HostHeader,
  type Viewer,
  encodeMessage,
  splitMessage,
} from '../../protocol/messages';

/** The client at the far end of one channel. */
export class Peer {
  open = true;
  /** What its hello named it. */
  session: string | undefined;
  #count = 0;

  constructor(
    readonly viewer: Viewer,
    private readonly client: Channel,
    private readonly onClose: () => void,
  ) {}

  send(header: HostHeader, body?: string): void {
    if (!this.open) return;
    try {
      this.client.send(encodeMessage({ ...header, n: this.#count++ }, body));
    } catch {
      // A broken transport costs this client its channel, and nobody else anything.
      this.close();
    }
  }

  /** Closes the channel, and tells the client not to come back. */
  refuse(code: ErrorCode, message: string): void {
    this.send({ type: 'refusal', code, message });
    this.close();
  }

  close(): void {
    if (!this.open) return;
    this.open = false;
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
