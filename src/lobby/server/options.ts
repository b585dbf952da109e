import type { StandardSchemaV1 } from '@standard-schema/spec';
import { checkArgument, checkOptions } from '../../common/checks';
import { fillLimits } from '../../server/host/limits';
import type { Identity } from '../client-types';

/** What one client may do. The counts by the hour are kept by each process. */
export interface LobbyLimits {
  /** The new guests from one address. The default is 1,000. */
  readonly guestsPerHour: number;
  /** The rooms that one visitor makes. The default is 60. */
  readonly roomsPerHour: number;
  /** The rooms that all the visitors at one address make. The default is 1,000. */
  readonly addressRoomsPerHour: number;
  /** The lines that one member says in one room. The default is 30. */
  readonly chatLinesPerMinute: number;
  /** How long a room that has not played is kept once no member is connected. The default is 3,600. */
  readonly emptyRoomSeconds: number;
}

/** The options of `createLobby`. `O` is what the game's `setup` takes. */
export interface LobbyOptions<O = unknown> {
  /** Signs tokens and links. Use at least 32 random characters, the same in every process and after a restart. */
  readonly secret: string;
  /**
   * Says whose account a request is from, or gives `undefined` to turn it away. The account's `id` is its name in the
   * rules. A lobby with `identify` has no guests.
   */
  readonly identify?: (request: {
    /** The `token` that was given to `joinLobby`. */
    readonly token: string | undefined;
    /** `cookie` is left out if the page's origin may not use it: see the `origins` of `serve`. */
    readonly headers: Headers;
  }) => Identity | undefined | Promise<Identity | undefined>;
  /** Checks the options of a room, which go to `setup`. Without it, a room can have none. */
  readonly options?: StandardSchemaV1<unknown, O>;
  /** Shows the game's `result` to a room's members and spectators. They always get what `score` gives. */
  readonly shareResult?: boolean;
  readonly limits?: Partial<LobbyLimits>;
  /** How many proxies stand before the server, each of which adds to `X-Forwarded-For`. The default is 0. */
  readonly proxies?: number;
}

const MIN_SECRET = 32;

const DEFAULT_LIMITS: LobbyLimits = {
  guestsPerHour: 1000,
  roomsPerHour: 60,
  addressRoomsPerHour: 1000,
  chatLinesPerMinute: 30,
  emptyRoomSeconds: 3600,
};

/** Checks the options, and gives the limits in force. */
export function checkLobbyOptions(given: LobbyOptions): LobbyLimits {
  checkOptions('createLobby', given, 'secret, identify, options, shareResult, limits, proxies');
  const { secret, identify, options, shareResult = false, proxies = 0 } = given;
  checkArgument(
    typeof secret === 'string' && secret.length >= MIN_SECRET,
    `A lobby needs a secret of at least ${MIN_SECRET} characters. Make one with: openssl rand -hex 32`,
  );
  checkArgument(
    identify === undefined || typeof identify === 'function',
    'The identify of a lobby must be a function from { token, headers } to { id, name }, or to undefined.',
  );
  checkArgument(
    options === undefined || typeof options?.['~standard']?.validate === 'function',
    'The options of a lobby must be a Standard Schema, such as one from zod or valibot.',
  );
  checkArgument(typeof shareResult === 'boolean', 'The shareResult of a lobby must be true or false.');
  checkArgument(
    Number.isInteger(proxies) && proxies >= 0,
    'The proxies of a lobby must be a whole number from 0 up.',
  );
  return fillLimits(DEFAULT_LIMITS, given.limits ?? {}, (name) => (name === 'emptyRoomSeconds' ? 1 : 0));
}
