import { clampDelay } from '../common/event-loop';
import { KnockonError } from '../index';
import type { Channel, Connection } from '../protocol/connection';
import {
  type Numbered,
  PROTOCOL,
  type PastMessage,
  type Viewer,
  encodeMessage,
  splitMessage,
} from '../protocol/messages';

/** All that one viewer was sent in a match. The first message is a view. */
export interface Past {
  readonly viewer: Viewer;
  readonly messages: readonly PastMessage[];
}

const unreachable = (why: string, cause?: unknown): KnockonError =>
  new KnockonError(
    'client/unreachable',
    `The match's past could not be read: ${why}. Check the host's address and its log, and try again.`,
    { cause },
  );

/** Asks a host for a match's past, one page at a time, on a channel of its own. */
export async function readPast(connection: Connection, timeout: number): Promise<Past> {
  const messages: PastMessage[] = [];
  let channel: Channel | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let count = 0;
  let isOver = false;

  const past = new Promise<Past>((resolve, reject) => {
    const fail = (error: unknown): void =>
      reject(error instanceof KnockonError ? error : unreachable('the connection failed', error));

    function wait(): void {
      clearTimeout(timer);
      if (!isOver)
        timer = setTimeout(
          () => fail(unreachable(`the host sent nothing for ${timeout} ms`)),
          clampDelay(timeout),
        );
    }

    function receive(text: string): void {
      const [header, body] = splitMessage(text) as [Numbered, string];
      if (header.n !== count++) throw unreachable('a message was lost');
      if (header.type === 'refusal') throw new KnockonError(header.code, header.message);
      if (header.type !== 'past')
        throw new KnockonError(
          'knockon:unsupported',
          'This host is too old to replay a match. Upgrade Knockon on the server.',
        );
      for (const message of JSON.parse(body) as PastMessage[]) messages.push(message);
      if (!header.isLast) {
        wait();
        return channel!.send(encodeMessage({ type: 'more' }));
      }
      if (messages[0]?.[0] !== 'view') throw unreachable('it does not begin with a view');
      resolve({ viewer: header.viewer, messages });
    }

    async function open(): Promise<void> {
      wait();
      channel = await connection.open({
        send(text) {
          try {
            if (!isOver) receive(text);
          } catch (error) {
            fail(error);
          }
        },
        close: () => fail(unreachable('the connection closed')),
        progress: wait,
      });
      if (isOver) channel.close();
      // The host uses a session only to run each command once, and a replay sends none.
      else channel.send(encodeMessage({ type: 'hello', protocol: PROTOCOL, session: 'replay', past: true }));
    }
    open().catch(fail);
  });

  try {
    return await past;
  } finally {
    isOver = true;
    clearTimeout(timer);
    channel?.close();
  }
}
