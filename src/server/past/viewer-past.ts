import { KnockonError } from '../../index';
import type { PastMessage, Viewer } from '../../protocol/messages';
import { noMatch } from '../check';
import type { HostContext } from '../host/context';
import { Match } from '../match/match';
import { pastMarkOf, readRecords } from '../match/records';
import { nextTurn } from '../time/timeouts';
import { EntryReader } from './entries';
import { viewMessage } from './past-writer';

/** A page ends with the message that brings it to this many characters. */
const PAGE_LENGTH = 200_000;

/** The characters that a message adds to a page, beyond its body. */
const WRAPPING = 20;

export interface PastPage {
  readonly messages: readonly PastMessage[];
  readonly isLast: boolean;
}

/** Why this viewer cannot have the past. Unlike other errors, it is safe to tell them. */
export class PastRefusal extends KnockonError {}

/** All that a viewer was sent, or would have been, up to the moment of the first read. */
async function* messagesOf(context: HostContext, id: string, viewer: Viewer): AsyncGenerator<PastMessage> {
  const { reader, present } = await open(context, id, viewer);
  let isEmpty = true;
  for (; !reader.isDone && !context.isClosed(); await nextTurn()) {
    const own = await ownMessages(reader, viewer);
    isEmpty &&= own.length === 0;
    yield* own;
  }
  if (isEmpty) {
    const message = `Match "${id}" has no past for this viewer. It was played on a host without record: true.`;
    throw new PastRefusal('server/no-past', message);
  }
  if (present) yield present;
}

/** `present` is the viewer's whole view, if the past stops short of it. */
async function open(
  context: HostContext,
  id: string,
  viewer: Viewer,
): Promise<{ reader: EntryReader; present: PastMessage | undefined }> {
  const stored = await context.store.read(id);
  const [snapshot, changes = []] = stored ? readRecords(id, stored.records) : [];
  if (!stored || snapshot?.game !== context.worlds.game.name)
    throw new PastRefusal('server/no-match', noMatch(id).message);
  const hasSeat = viewer === null || snapshot.players.includes(viewer);
  if (!hasSeat && !snapshot.life?.former?.some(([player]) => player === viewer))
    throw new PastRefusal('server/no-seat', `"${viewer}" is not a player of match "${id}".`);
  const mark = pastMarkOf(snapshot, changes);
  return {
    reader: new EntryReader(context.store, id, 0, stored.version, mark?.last),
    present:
      hasSeat && !mark ? viewMessage(Match.load(context, id, snapshot, changes), viewer, 0) : undefined,
  };
}

async function ownMessages(reader: EntryReader, viewer: Viewer): Promise<PastMessage[]> {
  return (await reader.next()).flatMap(({ sent }) =>
    sent.filter(({ viewers }) => viewers.includes(viewer)).map(({ message }) => message),
  );
}

/** A viewer's past in pages. Where a page ends depends only on that viewer's own messages, so it tells no secret. */
export async function* pagesOf(context: HostContext, id: string, viewer: Viewer): AsyncGenerator<PastPage> {
  let messages: PastMessage[] = [];
  let length = 0;
  let latest = 0;
  for await (const [type, elapsed, body] of messagesOf(context, id, viewer)) {
    if (length >= PAGE_LENGTH) {
      yield { messages, isLast: false };
      [messages, length] = [[], 0];
    }
    // A view from which the past goes on after a gap has no time of its own.
    latest = Math.max(latest, elapsed);
    messages.push([type, latest, body]);
    length += body.length + WRAPPING;
  }
  yield { messages, isLast: true };
}
