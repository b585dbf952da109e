// The lobby lists a player's duels once they have begun. Until then, the browser remembers the room.
const KEY = 'duel-invitation';

export const recallInvitation = () => localStorage.getItem(KEY);
export const rememberInvitation = (room: string) => localStorage.setItem(KEY, room);

export function forgetInvitation(room: string): void {
  if (recallInvitation() === room) localStorage.removeItem(KEY);
}
