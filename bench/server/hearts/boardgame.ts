// Hearts for boardgame.io: phases, moves, a turn order and a playerView.
import { requirePeer } from '../peer';
import * as rules from './rules';
import { type Card, PASSES, PLAYERS } from './rules';

const { ActivePlayers, INVALID_MOVE } = requirePeer('boardgame.io/core');

export interface State {
  seed?: number;
  deal: number;
  hands: Record<string, Card[]>;
  passed?: Record<string, Card[]>;
  table: rules.Table;
  /** The seat that plays the next card. */
  next: number;
  scores: number[];
}

interface Call {
  G: State;
  playerID: string;
}

function dealt(seed: number, deal: number) {
  return {
    deal,
    hands: { ...rules.dealHands(seed, deal) } as unknown as State['hands'],
    passed: {},
    table: rules.emptyTable(),
  };
}

// Only the server runs a move, as in Knockon. That spares the clients some work.
const pass = {
  client: false,
  redact: true,
  ignoreStaleStateID: true,
  move({ G, playerID }: Call, cards: Card[]) {
    if (new Set(cards).size !== 3 || !cards.every((card) => G.hands[playerID].includes(card)))
      return INVALID_MOVE;
    G.passed![playerID] = cards;
  },
};

const play = {
  client: false,
  move({ G, playerID }: Call, card: Card) {
    if (!rules.legalCards(G.hands[playerID], G.table).includes(card)) return INVALID_MOVE;
    G.next = Number(rules.playCard(G.table, G.hands[playerID], playerID, card));
  },
};

export const hearts = {
  name: 'hearts',
  disableUndo: true,
  setup: (_: unknown, seed: number): State => ({ seed, ...dealt(seed, 0), next: 0, scores: [0, 0, 0, 0] }),
  playerView: ({ G: { deal, hands, table, next, scores }, playerID }: Call): State => ({
    deal,
    hands: { [playerID]: hands[playerID] },
    table,
    next,
    scores,
  }),
  phases: {
    pass: {
      start: true,
      next: 'play',
      moves: { pass },
      turn: { activePlayers: ActivePlayers.ALL_ONCE },
      endIf: ({ G }: Call) => Object.keys(G.passed!).length === 4,
      onEnd({ G: { hands, passed, deal } }: Call) {
        for (const player of PLAYERS)
          hands[player] = rules.exchange(
            hands[player],
            passed![player],
            passed![rules.leftOf(player, 4 - PASSES[deal])],
          );
      },
    },
    play: {
      next: ({ G }: Call) => (PASSES[G.deal] > 0 ? 'pass' : 'play'),
      moves: { play },
      turn: {
        minMoves: 1,
        maxMoves: 1,
        order: {
          first: ({ G }: Call) => PLAYERS.findIndex((player) => G.hands[player].includes(rules.TWO_OF_CLUBS)),
          next: ({ G }: Call) => G.next,
        },
      },
      endIf: ({ G }: Call) => G.table.tricksPlayed === 13,
      onEnd({ G }: Call) {
        G.scores = rules.addScores(G.scores, G.table.taken);
        Object.assign(G, dealt(G.seed!, G.deal + 1));
      },
    },
  },
  endIf: ({ G }: Call) => (G.deal === PASSES.length ? G.scores : undefined),
};
