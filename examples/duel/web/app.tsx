import type { KnockonError } from 'knockon';
import type { Display } from 'knockon/client';
import { type ReactNode, useEffect, useState } from 'react';
import { Refusal, joinDuel, rematchDuel, replayDuel } from '../join';
import type { Invitation } from '../lobby';
import { displayOf } from './display';
import { Lobby } from './lobby';
import { navigate, onNavigate } from './navigation';
import { type Recording, recordingOf } from './replay';
import { Room } from './room';
import { type Seat, forgetSeat, invitationTo, recallSeat, rememberSeat } from './seat';

const UNREACHABLE = 'The server did not answer. Check your connection, and try again.';
const BAD_LINK = 'That duel cannot be joined. Check that you have the whole link, or ask for a new one.';
const NO_REPLAY = 'The replay could not be loaded.';
const NO_SEAT = ['colyseus/unauthorized', 'server/no-match', 'server/no-seat'];

/** The lobby, until this tab has a seat; then that duel. */
export function App(): ReactNode {
  const [seat, setSeat] = useState(recallSeat);
  const [display, setDisplay] = useState<Display>();
  const [problem, setProblem] = useState<string>();

  function show(next: Seat | undefined, why?: string): void {
    rememberSeat(next);
    setSeat(next);
    setDisplay(undefined);
    setProblem(why);
  }

  function sit(next: Seat | undefined, why?: string): void {
    navigate(next);
    show(next, why);
  }

  useEffect(() => onNavigate(show), []);

  useEffect(() => {
    if (!seat) return;
    let left = false;
    const fail = (error?: Error): void => {
      if (!error || left) return;
      const isGone = NO_SEAT.includes((error as KnockonError).code);
      if (isGone) forgetSeat(seat);
      sit(undefined, isGone ? BAD_LINK : UNREACHABLE);
    };
    const joining = joinDuel(location.origin, seat.match, seat.token);
    joining.then((joined) => {
      joined.onStatus((_, error) => fail(error));
      if (!left) setDisplay(displayOf(joined));
    }, fail);
    return () => {
      left = true;
      joining.then((joined) => joined.close(), fail);
    };
  }, [seat]);

  async function accept(asking: Promise<Invitation>): Promise<void> {
    try {
      const { match, tokens } = await asking;
      sit({ match, token: tokens.you, friend: tokens.friend });
    } catch (error) {
      setProblem(error instanceof Refusal ? error.message : UNREACHABLE);
    }
  }

  async function fetchRecording({ match, token }: Seat): Promise<Recording | undefined> {
    setProblem(undefined);
    try {
      return recordingOf(await replayDuel(location.origin, match, token));
    } catch {
      setProblem(NO_REPLAY);
    }
  }

  if (!seat || !display)
    return <Lobby joining={seat !== undefined} problem={problem} accept={accept} sit={sit} />;
  return (
    <Room
      display={display}
      invitation={seat.friend && invitationTo(seat.match, seat.friend)}
      problem={problem}
      onEnd={() => forgetSeat(seat)}
      leave={() => sit(undefined)}
      rematch={() => accept(rematchDuel(location.origin, seat.match, seat.token))}
      fetchRecording={() => fetchRecording(seat)}
    />
  );
}
