// Plays the counting game as fast as one server allows, through that server's own client.
import { Client } from '@colyseus/sdk';
import { connect } from 'knockon/client';
import { colyseusConnection } from 'knockon/colyseus';
import { finish, startServer } from './child';
import { Add, Count, forBoardgame, forKnockon, requirePeer } from './count-game';

const MATCHES = 100;
const [library, seconds] = process.argv.slice(2);
const { url, ask } = await startServer<string>('count-server.js', [library]);

/** Joins a match, calls `onCount` with each count that the player sees, and gives the way to move. */
type Join = (match: string, player: string, onCount: (count: number) => void) => Promise<() => void>;

const joinKnockon: Join = async (match, player, onCount) => {
  const client = new Client(url);
  client.auth.token = player;
  const replica = await connect(colyseusConnection(client, { game: forKnockon.name, match }), {
    definitions: forKnockon.shared,
  });
  replica.onCommit(() => onCount(replica.resource(Count)));
  return () => void replica.send(Add);
};

const joinBoardgame: Join = (matchID, playerID, onCount) => {
  const multiplayer = requirePeer('boardgame.io/multiplayer').SocketIO({
    server: url,
    socketOpts: { transports: ['websocket'], forceNew: true },
  });
  const client = requirePeer('boardgame.io/client').Client({
    game: forBoardgame,
    multiplayer,
    matchID,
    playerID,
    debug: false,
  });
  client.start();
  return new Promise((resolve) =>
    client.subscribe((state: { G: { count: number } } | null) => {
      if (state === null) return;
      resolve(() => client.moves.add());
      onCount(state.G.count);
    }),
  );
};

let played = 0;

/** Gives the way to start a match. After that, each move follows once both players have seen the last one. */
async function open(match: string): Promise<() => void> {
  await ask(match);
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
    moves.push(await (library === 'Knockon' ? joinKnockon : joinBoardgame)(match, `${player}`, onCount));
  }
  return moves[0];
}

const starts = [];
for (let at = 0; at < MATCHES; at++) starts.push(await open(`m${at}`));
for (const start of starts) start();
await new Promise((resolve) => setTimeout(resolve, 2000));
const [before, began] = [played, performance.now()];
await new Promise((resolve) => setTimeout(resolve, Number(seconds) * 1000));
if (played === before) throw new Error(`No move was played on ${library}.`);
finish({ matches: MATCHES, rate: ((played - before) * 1000) / (performance.now() - began) });
