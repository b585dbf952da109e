/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { ClockBar } from './clock-bar';
import { CommandForm } from './command-form';
import { FileButtons } from './file-buttons';
import { MoveList } from './move-list';
import { Seats } from './seats';
import type { Session } from './session';
import { StartForm } from './start-form';

function Problems({ session }: { readonly session: Session }): JSX.Element {
  const { loadProblem, problems, playtest } = session;
  return (
    <div class="playtest-problems">
      {loadProblem && (
        <div role="alert" aria-label="The rules did not load">
          <pre>{loadProblem}</pre>
          <p>
            {playtest ? 'The last rules that loaded are still running. ' : ''}Your moves are kept. Save the
            file to try again.
          </p>
        </div>
      )}
      {problems.length > 0 && (
        <div role="alert" aria-label="Errors">
          <button onClick={() => session.clearProblems()}>Dismiss</button>
          {problems.map(({ message, place }) => (
            <pre key={message}>
              {place && <strong>{place}: </strong>}
              {message}
            </pre>
          ))}
        </div>
      )}
    </div>
  );
}

function InspectorPane({ session: { inspector } }: { readonly session: Session }): JSX.Element {
  const [isOpen, setOpen] = useState(true);
  return (
    <section class="playtest-inspector" aria-label="The whole world">
      <button aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
        The whole world, secrets and all
      </button>
      <div hidden={!isOpen} ref={(parent) => void (parent?.firstChild || parent?.append(inspector))} />
    </section>
  );
}

export function App({ session }: { readonly session: Session }): JSX.Element {
  const { playtest, server } = session;
  const match = playtest?.match;
  const props = playtest && { session, playtest };
  return (
    <div class="playtest">
      <header class="playtest-bar">
        <h1>
          {playtest?.rules.game.name ?? 'Knockon'} <small>{server.file}</small>
        </h1>
        {props && match && <ClockBar {...props} match={match} />}
        {props && <FileButtons {...props} />}
      </header>
      {props && (
        <aside class="playtest-side" aria-label="Playtest">
          <StartForm {...props} />
          {match && <MoveList {...props} match={match} />}
          {match && <CommandForm {...props} match={match} />}
        </aside>
      )}
      <main class="playtest-main">
        <Problems session={session} />
        {props && match && <Seats {...props} match={match} />}
        {match && <InspectorPane session={session} />}
      </main>
    </div>
  );
}
