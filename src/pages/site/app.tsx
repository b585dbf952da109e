/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../common/errors';
import { type LobbyClient, type Room, joinLobby } from '../../lobby/index';
import { homeAddress, usePlace } from './address';
import { Link, Pending, startAtTop } from './controls';
import { Home } from './home';
import { RoomPage } from './room';
import { type Site, SiteContext, type SiteRules } from './site';
import { titleOf } from './text';
import { useOpened } from './use-opened';

function Visit({ rules, lobby }: { readonly rules: SiteRules; readonly lobby: LobbyClient }): JSX.Element {
  const [place, go] = usePlace();
  const [problem, setProblem] = useState('');
  const [lastRoom, setLastRoom] = useState<Room>();
  const renaming = useRef<Promise<unknown>>(undefined);
  useEffect(() => {
    setProblem('');
    startAtTop();
  }, [place]);

  async function attempt(request: () => Promise<unknown>): Promise<void> {
    setProblem('');
    await renaming.current;
    await request().catch((error: unknown) => setProblem(messageOf(error)));
  }
  const site: Site = {
    ...rules,
    lobby,
    go,
    attempt,
    rename: (name) => (renaming.current = attempt(() => lobby.setName(name))),
  };

  return (
    <SiteContext.Provider value={site}>
      <header class="site-header">
        <h1>{titleOf(rules.game.name)}</h1>
        {place.link && <Link to={homeAddress()}>Home</Link>}
      </header>
      <main class="site-main" tabIndex={-1}>
        {place.link ? <RoomPage place={place} onOpen={setLastRoom} /> : <Home lastRoom={lastRoom} />}
      </main>
      {problem && (
        <div class="site-notice">
          <p role="alert">{problem}</p>
          <button type="button" onClick={() => setProblem('')}>
            Dismiss
          </button>
        </div>
      )}
    </SiteContext.Provider>
  );
}

export function App({ rules }: { readonly rules: SiteRules }): JSX.Element {
  const joined = useOpened(() => joinLobby(new URL('.', location.href).href), []);
  if (joined.value) return <Visit rules={rules} lobby={joined.value} />;
  return (
    <main class="site-main">
      <Pending {...joined} />
    </main>
  );
}
