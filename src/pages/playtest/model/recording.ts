import { type Fields, isRecord } from '../../../common/plain-data';
import { Answer, type GivenPicks } from '../../../flow/state';
import { type AnyEvent, KnockonError, encodeValue, isDefinition } from '../../../index';
import { isCount, isText, listOf, maybe, readEnvelope, readList, shaped } from '../../../internal';
import { type Game, Seated, Unseated } from '../../../server/index';
import { commandOf, eventLabel } from './describe-move';
import { type Move, type Start, addMove, decode, timeAfter } from './moves';
import type { Position } from './position';

type Call = readonly [method: string, ...args: unknown[]];

const isCall = (call: unknown): boolean => Array.isArray(call) && isText(call[0]);
const isAnswer = shaped({ player: isText, prompt: isCount, picks: Array.isArray });

function damaged(what: string): never {
  throw new KnockonError('bad-data', `This recording is damaged: ${what}. Get it again from host.recording.`);
}

function moveOfSend(game: Game<unknown>, [method, ...args]: Call, time: number): Move {
  const [entity, event, payload] = (method === 'sendTo' ? args : [undefined, ...args]) as [
    number | undefined,
    AnyEvent,
    Fields | undefined,
  ];
  if (!isDefinition(event) || !maybe(isCount)(entity)) damaged('a call sends no event');
  if (event === Answer) {
    if (!isAnswer(payload)) damaged('an answer lacks a part');
    const { player, prompt, picks } = payload as unknown as GivenPicks;
    return { kind: 'answer', time, player, label: 'An answer', prompt, picks: encodeValue(picks) };
  }
  const player = commandOf(game, event) && isText(payload?.player) ? (payload!.player as string) : undefined;
  const label = eventLabel(event);
  return { kind: 'send', time, player, label, event: event.name, entity, payload: encodeValue(payload) };
}

/** Nothing for a step that only brought the prompts up to date, or sent an event that the game does not receive. */
function moveOfStep(game: Game<unknown>, step: Fields, timeBefore: number): Move | undefined {
  if (step.undo === true) return { kind: 'undo', time: timeBefore, label: 'Undo' };
  if (step.changes !== undefined || step.compact !== undefined) return undefined;
  const calls = decode(game, JSON.stringify(readList('recording', step, 'calls') ?? null)) as Call[];
  if (!listOf(isCall)(calls)) damaged('a step has no calls');
  const [, time = timeBefore] = (calls.find(([method]) => method === 'singleFrame') ?? []) as [
    string?,
    number?,
  ];
  if (!Number.isFinite(time) || time < 0) damaged('a frame has no time');
  const send = calls.find(([method]) => method === 'send' || method === 'sendTo');
  return send ? moveOfSend(game, send, time) : { kind: 'wait', time: timeAfter(time), label: 'Timer' };
}

/** Works back from the seats at the end. */
function firstPlayers(game: Game<unknown>, last: readonly string[], moves: readonly Move[]): string[] {
  const players = new Set(last);
  for (const move of [...moves].reverse()) {
    // A game that does not receive `Unseated` has none in its recording.
    if (move.player !== undefined) players.add(move.player);
    if (move.kind !== 'send' || (move.event !== Seated.name && move.event !== Unseated.name)) continue;
    const { player } = decode(game, move.payload) as { player: string };
    if (move.event === Seated.name) players.delete(player);
    else players.add(player);
  }
  return [...players];
}

/** Turns the parsed text of `host.recording` into moves, with all of them played. */
export function readRecording(game: Game<unknown>, parsed: Fields): Position {
  const fields = readEnvelope('recording', parsed);
  const players = readList('recording', fields, 'players');
  if (players === undefined) {
    const message = 'This recording is of a local world, and has no seats. Open one from host.recording.';
    throw new KnockonError('bad-data', message);
  }
  if (!listOf(isText)(players)) damaged('its players are not names');
  if (!isRecord(fields.start)) damaged('it has no start');
  if (!listOf(shaped({ checksum: maybe(isText) }))(fields.steps)) damaged('it has no list of steps');
  const moves: Move[] = [];
  for (const step of fields.steps as Fields[]) {
    const move = moveOfStep(game, step, moves.at(-1)?.time ?? 0);
    if (move) addMove(moves, { ...move, checksum: step.checksum as string | undefined });
  }
  const start: Start = {
    players: firstPlayers(game, players as string[], moves),
    save: JSON.stringify(fields.start),
  };
  return { start, moves, played: moves.length, time: 0, bots: [] };
}
