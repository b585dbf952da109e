import { KnockonError, checksum } from '../../index';
import { writeRecording } from '../../internal';
import { noMatch } from '../check';
import type { HostContext } from '../host/context';
import { pastMarkOf, readRecords } from '../match/records';
import { nextTurn } from '../time/timeouts';
import { EntryReader } from './entries';

/** Nearly every step of a match has a frame of `advance`, which needs this format. */
const FORMAT = 2;
const FORMAT_WITH_COMPACT = 3;

/** The text for `replay` of a match as last stored. */
export async function recordingOf({ store, worlds, record }: HostContext, id: string): Promise<string> {
  if (!record)
    throw new KnockonError('server/no-past', 'host.recording needs a host with the option record: true.');
  const stored = await store.read(id);
  if (stored === undefined) throw noMatch(id);
  const [snapshot, changes] = readRecords(id, stored.records);
  const world = worlds.restore(id, snapshot, changes);
  const mark = pastMarkOf(snapshot, changes);
  if (mark === undefined) {
    const message =
      `Match "${id}" has no recording, since it was last changed by a host without record: true. ` +
      'Give that option to every host of the game.';
    throw new KnockonError('server/no-past', message);
  }
  // It has just been migrated.
  if (mark.rules !== worlds.version)
    return writeRecording({ json: worlds.save(world), format: FORMAT }, [], FORMAT, [], snapshot.players);

  const end = checksum(world);
  const reader = new EntryReader(store, id, mark.start - 1, mark.last, mark.last);
  const steps: string[] = [];
  let start: object | undefined;
  let format = FORMAT;
  let last: object | undefined;
  for (; !reader.isDone; await nextTurn()) {
    for (const entry of await reader.next()) {
      start ??= entry.start;
      if (entry.steps.some((step) => 'compact' in step)) format = FORMAT_WITH_COMPACT;
      for (const step of entry.steps) steps.push(JSON.stringify((last = step)));
    }
  }
  // Whatever has happened to the rules, a replay either reaches the present state or says that it has diverged.
  if (last !== undefined) steps[steps.length - 1] = JSON.stringify({ ...last, checksum: end });
  return writeRecording({ json: JSON.stringify(start), format: FORMAT }, steps, format, [], snapshot.players);
}
