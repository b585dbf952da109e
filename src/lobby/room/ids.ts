// The ids of rooms and matches. Their parts have fixed widths, so they sort by age.
const DIGITS = '0123456789abcdefghijklmnopqrstuvwxyz';

const ROOM = /^room-[0-9a-z]{24}$/;
const MATCH = /^[0-9a-z]{9}-(room-[0-9a-z]{24})-[0-9a-z]{4}$/;

const digitsOf = (count: number, width: number): string =>
  Math.max(0, Math.floor(count)).toString(36).padStart(width, '0').slice(-width);

export function randomDigits(length: number): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(length)), (n) => DIGITS[n % 36]).join('');
}

/** `count` keeps the order of the rooms that one process makes in one millisecond. */
export const newRoomId = (time: number, count: number): string =>
  `room-${digitsOf(time, 9)}${digitsOf(count, 3)}${randomDigits(12)}`;

export const isRoomId = (id: unknown): id is string => typeof id === 'string' && ROOM.test(id);

export const matchIdOf = (time: number, room: string, count: number): string =>
  `${digitsOf(time, 9)}-${room}-${digitsOf(count, 4)}`;

/** It is `undefined` for a match that no lobby made. */
export const roomOfMatch = (match: string): string | undefined => MATCH.exec(match)?.[1];

/** Ids of one form come in the opposite order after this. */
export const reverseOrder = (id: string): string =>
  id.replace(/[0-9a-z]/g, (digit) => DIGITS[35 - DIGITS.indexOf(digit)]);
