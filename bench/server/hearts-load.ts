// Plays Hearts as fast as one server allows, through that server's own client.
import { answer, prompts } from 'knockon/flow';
import { answerParent, processorTime, startServer } from './child';
import { type State, hearts as forBoardgame } from './hearts/boardgame';
import { finalScores, hearts as forKnockon } from './hearts/knockon';
import { type Card, PLAYERS, legalCards } from './hearts/rules';
import { joinBoardgame, joinKnockon } from './join';
import { sample, seeded } from './picks';
import type { Question } from './socket-server';

const library = process.argv[2];
const { url, ask } = await startServer<Question>('socket-server.js', [library, 'hearts']);

/** What a player must decide. Its `key` differs from that of their last decision. */
interface Decision {
  key: unknown;
  options: readonly Card[];
  count: number;
  send(cards: Card[]): unknown;
}

interface Seat {
  onUpdate(listener: () => void): void;
  decision(): Decision | undefined;
  finalScores(): readonly number[] | undefined;
  close(): void;
}

async function knockonSeat(match: string, player: string): Promise<Seat> {
  const replica = await joinKnockon(url, forKnockon, match, player);
  return {
    onUpdate: (listener) => replica.onCommit(listener),
    decision() {
      const [prompt] = prompts(replica);
      return (
        prompt && {
          key: prompt.id,
          options: prompt.options as Card[],
          count: prompt.max,
          send: (cards) => answer(replica, prompt, ...cards),
        }
      );
    },
    finalScores: () => finalScores(replica),
    close: () => replica.close(),
  };
}

async function boardgameSeat(match: string, player: string): Promise<Seat> {
  const client = await joinBoardgame(url, forBoardgame, match, player);
  // Each call of `getState` would run `playerView` again.
  let state = client.getState();
  return {
    onUpdate: (listener) => client.subscribe((latest: unknown) => ((state = latest), listener())),
    decision() {
      if (!state.isActive) return undefined;
      const { deal, hands, table }: State = state.G;
      const key = `${deal} ${state.ctx.phase} ${table.tricksPlayed}`;
      return state.ctx.phase === 'pass'
        ? { key, options: hands[player], count: 3, send: client.moves.pass }
        : {
            key,
            options: legalCards(hands[player], table),
            count: 1,
            send: ([card]) => client.moves.play(card),
          };
    },
    finalScores: () => state.ctx.gameover,
    close: () => client.stop(),
  };
}

async function open(seed: number): Promise<Seat[]> {
  const match = `m${seed}`;
  await ask({ match, players: PLAYERS, seed });
  const seats = [];
  for (const player of PLAYERS)
    seats.push(await (library === 'Knockon' ? knockonSeat : boardgameSeat)(match, player));
  return seats;
}

/** Makes each decision as soon as the seat has it. Gives their number, and the scores. */
function play(seat: Seat, seed: number): Promise<{ answers: number; scores: readonly number[] }> {
  const draw = seeded(seed);
  let answers = 0;
  let last: unknown;
  return new Promise((resolve) => {
    const look = (): void => {
      const scores = seat.finalScores();
      if (scores !== undefined) return resolve({ answers, scores });
      const decision = seat.decision();
      if (decision === undefined || decision.key === last) return;
      last = decision.key;
      answers++;
      decision.send(sample(decision.options, decision.count, draw));
    };
    seat.onUpdate(look);
    look();
  });
}

/** Plays the matches at once. Times are in microseconds, and leave out joining and leaving. */
async function playMatches(firstSeed: number, matches: number) {
  const seats = [];
  for (let seed = firstSeed; seed < firstSeed + matches; seed++) seats.push(...(await open(seed)));
  const [server, clients, began] = [await ask<number>('time'), processorTime(), performance.now()];
  const results = await Promise.all(seats.map((seat, at) => play(seat, 4 * firstSeed + at)));
  const totals = {
    elapsed: 1000 * (performance.now() - began),
    clientTime: processorTime() - clients,
    serverTime: (await ask<number>('time')) - server,
    answers: results.reduce((sum, { answers }) => sum + answers, 0),
    endings: JSON.stringify(results),
  };
  for (const seat of seats) seat.close();
  return totals;
}

answerParent({ playMatches });
