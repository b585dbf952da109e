// The site's place is the fragment of its address: none for the first page, and one of a room's links for that room.
import { useEffect, useState } from 'preact/hooks';
import type { Room } from '../../lobby/index';

export interface Place {
  /** For `lobby.open`. The first page has none. */
  readonly link?: string;
  /** The id of one of the room's matches, where that is wanted in place of its latest. */
  readonly match?: string;
  /** The room, if it is open already. */
  readonly room?: Room;
}

/** Marks the entries of the history that the site has made. */
const OWN = 'knockon';

const MATCH = /&match=([\w-]+)$/;

export const homeAddress = (): string => location.href.split('#')[0];

export const matchAddress = (room: string, match: string): string => `#room=${room}&match=${match}`;

/** What the address bar shows in a room. A member's has no invitation, since people share it by accident. */
export const roomAddress = (room: Room): string => (room.me ? room.links.room : room.links.spectator);

export const replaceAddress = (address: string): void => history.replaceState(OWN, '', address);

const readPlace = (): Place =>
  location.hash ? { link: location.href.replace(MATCH, ''), match: MATCH.exec(location.hash)?.[1] } : {};

/** For someone who came by a link, puts the first page behind it, so that Back stays in the site. */
function arrive(): Place {
  if (location.hash && history.state !== OWN) {
    const link = location.href;
    replaceAddress(homeAddress());
    history.pushState(OWN, '', link);
  }
  return readPlace();
}

export function usePlace(): [place: Place, go: (address: string, room?: Room) => void] {
  const [place, setPlace] = useState(arrive);
  useEffect(() => {
    const follow = (): void => {
      replaceAddress(location.href);
      setPlace(readPlace());
    };
    addEventListener('popstate', follow);
    return () => removeEventListener('popstate', follow);
  }, []);

  function go(address: string, room?: Room): void {
    if (address !== location.href) history.pushState(OWN, '', address);
    setPlace({ ...readPlace(), room });
  }
  return [place, go];
}
