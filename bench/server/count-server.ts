// Serves the counting game with Knockon or with boardgame.io. Both keep their matches in memory.
import { serve } from 'knockon/colyseus';
import { createHost, memoryStore } from 'knockon/server';
import { answerLoad } from './child';
import { forBoardgame, forKnockon, requirePeer } from './count-game';

if (process.argv[2] === 'Knockon') {
  const host = createHost(forKnockon, { store: memoryStore() });
  const { url } = await serve(host, {
    port: 0,
    maxMessagesPerSecond: 10_000,
    authenticate: ({ token }) => (token ? { viewer: token } : undefined),
  });
  answerLoad(url, (match: string) => host.create(match, { players: ['0', '1'] }));
} else {
  const server = requirePeer('boardgame.io/server').Server({ games: [forBoardgame], origins: [] });
  // It has no option for the address, and would listen on every interface.
  const listen = server.app.listen.bind(server.app);
  server.app.listen = (port: number, ready: () => void) => listen(port, '127.0.0.1', ready);
  const { appServer } = await server.run(0);
  // It creates a match when the first client joins.
  answerLoad(`http://127.0.0.1:${appServer.address().port}`, () => {});
}
