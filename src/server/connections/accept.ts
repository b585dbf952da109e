import type { Channel } from '../../protocol/connection';
import { PROTOCOL, type Viewer } from '../../protocol/messages';
import type { HostContext } from '../host/context';
import type { MatchRunner } from '../match/match-runner';
import { Peer, parseMessage } from './peer';

/** A client of ours sends one command at a time, so more than a few unanswered is a flood. */
const MAX_UNANSWERED = 8;

/** A channel counts against no limit until it says hello, so it gets only this many milliseconds to do so. */
const HELLO_WAIT = 30_000;

/** The host's end of a channel. It lets through one hello, and then commands and pings. */
export function accept(
  { limits, clock }: HostContext,
  viewer: Viewer,
  client: Channel,
  silent: Set<Peer>,
  openMatch: () => MatchRunner | undefined,
): Channel {
  let runner: MatchRunner | undefined;
  let unanswered = 0;
  const peer: Peer = new Peer(viewer, client, () => (runner ? runner.leave(peer) : stopWaiting()));
  const cancel = clock.at(clock.now() + HELLO_WAIT, async () => peer.close());
  silent.add(peer);
  const refuse = (why: string): void =>
    peer.refuse('server/bad-message', `The host ${why}. Use knockon/client.`);

  function stopWaiting(): void {
    cancel();
    silent.delete(peer);
  }

  function send(text: string): void {
    if (!peer.open) return;
    if (text?.length > limits.maxLength)
      return refuse(`takes no message of over ${limits.maxLength} characters`);
    const [header, body = ''] = parseMessage(text) ?? [];
    if (header?.type === 'hello' && runner === undefined) {
      if (header.protocol !== PROTOCOL) {
        const versions = `The host speaks protocol ${PROTOCOL}, and this client ${header.protocol}`;
        return peer.refuse('server/protocol', `${versions}. Use the same release of Knockon on both.`);
      }
      stopWaiting();
      peer.session = header.session;
      runner = openMatch();
      return runner ? runner.join(peer) : peer.close();
    }
    // A pong does not queue behind the match's work, or its delay would tell of unseen moves.
    if (header?.type === 'ping' && runner !== undefined) return peer.send({ type: 'pong' });
    if (header?.type !== 'command' || runner === undefined) return refuse('could not read a message');
    if (++unanswered > MAX_UNANSWERED) return refuse('takes one command at a time');
    const { id, name, entity } = header;
    void runner.command(peer, { id, name, entity, body }).then(() => unanswered--);
  }

  return { send, close: () => peer.close() };
}
