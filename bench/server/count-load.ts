// Plays the counting game as fast as one server allows, through that server's own client.
import { finish, processorTime, startServer } from './child';
import { Add, Count, forBoardgame, forKnockon } from './count-game';
import { joinBoardgame, joinKnockon } from './join';
import type { Question } from './socket-server';

const MATCHES = 100;
const [library, seconds] = process.argv.slice(2);
const { url, ask } = await startServer<Question>('socket-server.js', [library, 'count']);

/** Joins a match, calls `onCount` with each count that the player sees, and gives the way to move. */
type Join = (match: string, player: string, onCount: (count: number) => void) => Promise<() => void>;

const knockonSeat: Join = async (match, player, onCount) => {
  const replica = await joinKnockon(url, forKnockon, match, player);
  replica.onCommit(() => onCount(replica.resource(Count)));
  return () => void replica.send(Add);
};

const boardgameSeat: Join = async (match, player, onCount) => {
  const client = await joinBoardgame(url, forBoardgame, match, player);
  client.subscribe(({ G }: { G: { count: number } }) => onCount(G.count));
  return () => client.moves.add();
};

let played = 0;

/** Gives the way to start a match. After that, each move follows once both players have seen the last one. */
async function open(match: string): Promise<() => void> {
  await ask({ match, players: ['0', '1'] });
  const seen = [0, 0];
  const moves: (() => void)[] = [];
  let count = 0;
  for (const player of [0, 1]) {
    const onCount = (latest: number): void => {
      seen[player] = latest;
      if (Math.min(...seen) === count) return;
      played++;
      moves[++count % 2]();
    };
    moves.push(await (library === 'Knockon' ? knockonSeat : boardgameSeat)(match, `${player}`, onCount));
  }
  return moves[0];
}

const starts = [];
for (let at = 0; at < MATCHES; at++) starts.push(await open(`m${at}`));
for (const start of starts) start();
await new Promise((resolve) => setTimeout(resolve, 2000));
const used = async (): Promise<number> => (await ask<number>('time')) + processorTime();
const [usedBefore, before, began] = [await used(), played, performance.now()];
await new Promise((resolve) => setTimeout(resolve, Number(seconds) * 1000));
if (played === before) throw new Error(`No move was played on ${library}.`);
const [moves, taken] = [played - before, performance.now() - began];
finish({
  matches: MATCHES,
  rate: (moves * 1000) / taken,
  microseconds: ((await used()) - usedBefore) / moves,
});
