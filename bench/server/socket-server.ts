// Serves a game with Knockon or with boardgame.io. Both keep their matches in memory.
import { serve } from 'knockon/colyseus';
import { type Game, createHost, memoryStore } from 'knockon/server';
import { answerLoad, processorTime } from './child';
import * as count from './count-game';
import { hearts as heartsForBoardgame } from './hearts/boardgame';
import { hearts as heartsForKnockon } from './hearts/knockon';
import { requirePeer } from './peer';

/** A match to create, or `time` for the processor time so far. */
export type Question = { match: string; players: string[]; seed?: number } | 'time';

const [library, name] = process.argv.slice(2);

if (library === 'Knockon') {
  const game = (name === 'hearts' ? heartsForKnockon : count.forKnockon) as Game<number | undefined>;
  const host = createHost(game, { store: memoryStore() });
  const { url } = await serve(host, {
    port: 0,
    maxMessagesPerSecond: 10_000,
    authenticate: ({ token }) => (token ? { viewer: token } : undefined),
  });
  answerLoad(url, (question: Question) =>
    question === 'time'
      ? processorTime()
      : host.create(question.match, { players: question.players, options: question.seed }),
  );
} else {
  const game = name === 'hearts' ? heartsForBoardgame : count.forBoardgame;
  const server = requirePeer('boardgame.io/server').Server({ games: [game], origins: [] });
  // It has no option for the address, and would listen on every interface.
  const listen = server.app.listen.bind(server.app);
  server.app.listen = (port: number, ready: () => void) => listen(port, '127.0.0.1', ready);
  const { appServer } = await server.run(0);
  const { createMatch } = requirePeer('boardgame.io/internal');
  answerLoad(`http://127.0.0.1:${appServer.address().port}`, (question: Question) => {
    if (question === 'time') return processorTime();
    const { match, players, seed } = question;
    server.db.createMatch(match, createMatch({ game, numPlayers: players.length, setupData: seed }));
  });
}
