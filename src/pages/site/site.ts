import type { StandardSchemaV1 } from '@standard-schema/spec';
import { createContext } from 'preact';
import { useContext, useRef, useState } from 'preact/hooks';
import type { LobbyClient, Room } from '../../lobby/index';
import type { Game } from '../../server/index';

/** What the site gets of a rules file. */
export interface SiteRules {
  readonly game: Game<unknown>;
  readonly options?: StandardSchemaV1;
  readonly instructions?: string;
}

/** What every part of the site can use. */
export interface Site extends SiteRules {
  readonly lobby: LobbyClient;
  /** Goes to an address of the site. Pass its room, if that is open already. */
  go(address: string, room?: Room): void;
  /** Runs a request, and tells the player if it fails. */
  attempt(request: () => Promise<unknown>): Promise<void>;
  /** Later requests wait for it, so that a player who types a name and taps a button is seated under that name. */
  rename(name: string): Promise<void>;
}

export const SiteContext = createContext<Site>(undefined as never);

export const useSite = (): Site => useContext(SiteContext);

/** Runs one request at a time, so that a double tap makes only one. */
export function useRequest(): [run: (request: () => Promise<unknown>) => void, isBusy: boolean] {
  const { attempt } = useSite();
  const running = useRef(false);
  const [isBusy, setBusy] = useState(false);
  function run(request: () => Promise<unknown>): void {
    if (running.current) return;
    setBusy((running.current = true));
    void attempt(request).then(() => setBusy((running.current = false)));
  }
  return [run, isBusy];
}
