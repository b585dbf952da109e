// A link's keys are in its fragment, which a browser sends to no server.
import type { Room } from '../client-types';
import type { Entrance } from '../messages';

export function linksOf(page: string, { room, invite, watch }: Entrance): Room['links'] {
  const start = `${page.split('#')[0]}#room=${room}`;
  const spectator = `${start}&watch=${watch}`;
  return { room: invite ? start : spectator, invitation: invite && `${start}&invite=${invite}`, spectator };
}

/** Takes a link, its fragment, or the id of a room. */
export function readLink(link: string): Partial<Entrance> {
  const fragment = link.trim().split('#').at(-1)!;
  const fields = new URLSearchParams(fragment);
  const [room, invite, watch] = ['room', 'invite', 'watch'].map((name) => fields.get(name) ?? undefined);
  return { room: room ?? fragment, invite, watch };
}
