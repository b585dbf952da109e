import { checkArgument, checkOptions } from '../../common/checks';
import { KnockonError } from '../../index';
import { isMatchId } from '../check';
import type { ListOptions, MatchStore } from '../match-stores/store';
import type { HostContext } from './context';
import type { Indexer } from '../background/indexer';
import { MatchLife } from '../match/match-life';
import { readRecords } from '../match/records';
import { type MatchInfo, detailsOf, infoOf } from '../match/summary';

const MAX_PAGE = 1000;

export function expectMethod(store: MatchStore, method: keyof MatchStore, feature: string): void {
  if (typeof store[method] === 'function') return;
  const message = `${feature} needs a store with the method "${method}". Add it, or use sqliteStore or postgresStore.`;
  throw new KnockonError('server/missing-method', message);
}

function checkListOptions(options: ListOptions): void {
  checkOptions('list', options, 'player, ended, playerCount, after, limit');
  const { player = '', ended = false, playerCount = 0, after, limit = 1 } = options;
  const isWithin = (count: number, least: number, most: number): boolean =>
    Number.isInteger(count) && count >= least && count <= most;
  checkArgument(typeof player === 'string', 'The player of list must be a name.');
  checkArgument(typeof ended === 'boolean', 'The ended of list must be true or false.');
  checkArgument(
    isWithin(playerCount, 0, 2 ** 31 - 1),
    'The playerCount of list must be a whole number from 0 up.',
  );
  checkArgument(
    isWithin(limit, 1, MAX_PAGE),
    `The limit of list must be a whole number from 1 to ${MAX_PAGE}.`,
  );
  checkArgument(
    after === undefined || isMatchId(after),
    'The after of list must be the id of a match. Leave it out for the first page.',
  );
}

/** A page of the game's matches, as far as they have been indexed. */
export async function listMatches(
  { store, worlds }: HostContext,
  indexer: Indexer,
  options: ListOptions,
): Promise<MatchInfo[]> {
  checkListOptions(options);
  expectMethod(store, 'list', 'host.list');
  const read = async (): Promise<MatchInfo[]> => {
    const rows = await store.list!(worlds.game.name, { ...options, limit: options.limit ?? 50 });
    return rows.map(({ id, details }) => infoOf(worlds, id, details));
  };
  if (!indexer.update()) return read();
  // The store may have to connect or make its tables first, which must not use up the short wait.
  await read();
  await indexer.firstPage();
  return read();
}

/** It reads the match's records, so it needs no `list` in the store, and no index. It loads no world. */
export async function readInfo(context: HostContext, id: string): Promise<MatchInfo | undefined> {
  const stored = await context.store.read(id);
  if (stored === undefined) return undefined;
  const [snapshot, changes] = readRecords(id, stored.records);
  if (snapshot.game !== context.worlds.game.name) return undefined;
  const life = new MatchLife(
    0,
    [snapshot, ...changes].map((record) => record.life),
  );
  return infoOf(context.worlds, id, detailsOf(snapshot.players, snapshot.started, life));
}
