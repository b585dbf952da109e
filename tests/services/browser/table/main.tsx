/** @jsxImportSource preact */
// Hosts a match in the page. `#game=noughts&seats=ann,bob,-` shows those seats, and a bot plays any other.
import './no-eval';
import { randomBot } from 'knockon/bots';
import { connect } from 'knockon/client';
import { createHost, memoryStore } from 'knockon/server';
import { render } from 'preact';
import harbour from '../../../../examples/deckbuilder/game';
import duel from '../../../../examples/duel/game';
import noughts from '../../../../examples/noughts/game';
import starter from '../../../../examples/starter/game';
import '../../../../src/pages/base.css';
import { Table } from '../../../../src/pages/table/table';
import { crowd, fair, field, pawns } from '../../../pages/table-games';
import './style.css';

const query = new URLSearchParams(location.hash.slice(1));
const game = { harbour, duel, noughts, starter, crowd, fair, field, pawns }[query.get('game')!];
const seats = query.get('seats')!.split(',');
const players = ['ann', 'bob'];

const host = createHost(game, {
  store: memoryStore(),
  bots: { random: randomBot() },
  world: { compile: false },
  onEnd: game.result && (({ result }) => draw(game.score === game.result ? { scores: result } : { result })),
  onError: reportError,
});
const bots = Object.fromEntries(players.filter((one) => !seats.includes(one)).map((one) => [one, 'random']));
await host.create('match', { players, bots, seed: 1 });
const replicas = await Promise.all(
  seats.map((seat) =>
    connect(host.connection('match', seat === '-' ? null : seat), { definitions: game.shared }),
  ),
);

function draw(ending?) {
  const tables = replicas.map((replica, at) => (
    <div id={seats[at]}>
      <Table {...{ game, replica, players, ending }} />
    </div>
  ));
  render(<main>{tables}</main>, document.body);
}
draw();
