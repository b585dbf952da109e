// Older programs import these from here. A new one uses `joinLobby`, as web/app.tsx does.
export { Refusal, acceptDuel, joinDuel, newDuel, openDuels, rematchDuel, replayDuel } from './legacy/client';
