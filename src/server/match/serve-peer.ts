// What a live match does for one client, each in a turn of its own.
import { KnockonError, encodeValue } from '../../index';
import type { CommandOutcome, Feature } from '../../protocol/messages';
import type { HostContext } from '../host/context';
import type { MatchChanges, SentOutcome } from './match-state';
import type { MatchWriter } from './match-writer';
import type { Peer } from '../connections/peer';
import type { Peers } from '../connections/peers';
import type { Receipt } from '../host/records';
import { type CommandRequest, validateCommand } from '../connections/validate-command';

/** The parts of a live match. */
export interface MatchParts {
  readonly context: HostContext;
  readonly id: string;
  readonly peers: Peers;
  readonly writer: MatchWriter;
}

const FEATURES: readonly Feature[] = ['heartbeat', 'history'];

const FAILED: CommandOutcome = { ok: false, reason: 'knockon:error' };

export async function addPeer({ context, id, peers, writer }: MatchParts, peer: Peer): Promise<void> {
  const { worlds, clock, limits, tracksPresence } = context;
  const { viewer } = peer;
  if (!peer.open) return;
  const wasLoaded = writer.match !== undefined;
  const match = await writer.load().catch((error: unknown) => {
    if (!(error instanceof KnockonError && error.code === 'server/other-game')) throw error;
  });
  // Another host may have opened the match meanwhile, and must not lose it for a client that has gone.
  if (!peer.open) return;
  if (!match) return peer.refuse('server/no-match', `There is no match "${id}". Create it first.`);
  if (viewer !== null && !match.hasSeat(viewer)) {
    if (wasLoaded) await writer.checkCurrent();
    return peer.refuse('server/no-seat', `"${viewer}" is not a player of match "${id}".`);
  }

  peers.admitted.add(peer);
  // Timers go first, so that a match which they block is not written to. Any write, even an empty one, shuts out
  // the last owner or proves that this is still the owner, and so knows of every command that was accepted.
  const now = clock.now();
  let hasWritten = await writer.catchUp(now);
  if (writer.stopped) return;
  if (!match.ended && match.state.updatePrompts(now)) {
    await writer.store([match.takeOwnChanges('the options of its prompts')]);
    hasWritten = true;
  }
  const players = peers.players(match.life.fields.present ?? []);
  if (tracksPresence && !match.knowsPresent(players)) await writer.store(match.setPresent(players, now));
  else if (!hasWritten) await writer.store([]);
  match.inheritsPresence = false;
  if (!peer.open) return;

  peers.following.add(peer);
  const { flows, history } = worlds.game;
  const { views, timers } = match.state;
  peer.send(
    {
      type: 'view',
      viewer,
      elapsed: timers.elapsedAt(clock.now()),
      maxLength: limits.maxLength,
      features: flows ? [...FEATURES, 'flows'] : FEATURES,
      history: history ? { length: history, events: match.life.historyOf(viewer) } : undefined,
    },
    encodeValue(views.get(viewer)!.wholeView()),
  );
}

export async function runCommand(
  { context, id, writer }: MatchParts,
  peer: Peer,
  request: CommandRequest,
): Promise<void> {
  const { worlds, limits, clock, store, report } = context;
  if (!peer.open) return;
  // The time is read once, so that no timer falls due between the catch-up and the command's own frame.
  const now = clock.now();
  await writer.catchUp(now);
  if (writer.stopped) return;
  const match = writer.match!;
  const answer = (outcome: CommandOutcome): void => peer.send({ type: 'outcome', id: request.id, outcome });
  if (peer.viewer === null) return answer({ ok: false, reason: 'knockon:spectator' });
  const receipt: Receipt = [peer.viewer, peer.session!, request.id];
  if (match.state.hasAccepted(receipt)) return answer({ ok: true });
  if (match.ended) return answer({ ok: false, reason: 'knockon:ended' });

  let outcome: CommandOutcome;
  let sent: SentOutcome | undefined;
  try {
    const viewerState = match.state.views.get(peer.viewer)!;
    const validated = await validateCommand(worlds.game, viewerState, request, limits.maxNesting);
    if (writer.closing) return;
    if (validated.ok) {
      sent = match.send(validated.event, validated.payload, now, validated.entity);
      // A rejection's details and system were written with the whole world in view, so they stay here.
      outcome = sent.ok ? { ok: true } : { ok: false, reason: sent.reason };
    } else outcome = validated;
  } catch (error) {
    answer(FAILED);
    return report(error, id);
  }
  if (!outcome.ok && !sent?.hasNewOffer) {
    // What another host has just written may make the command legal.
    if (store.versions) await writer.checkCurrent();
    return answer(outcome);
  }
  let changes: MatchChanges;
  try {
    changes = outcome.ok ? match.takeChanges(receipt) : match.takeChanges();
  } catch (error) {
    answer(FAILED);
    // The world undoes a system that throws. Once it has committed, only the store has the state from before.
    throw error;
  }
  await writer.store([changes]);
  answer(outcome);
}
