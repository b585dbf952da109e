import { describeIssues } from '../../common/schema-issues';
import { equalValues } from '../../index';
import type { HostContext } from '../../server/host/context';
import type { Identity } from '../client-types';
import type { Entrance, Routes } from '../messages';
import { isRoomId, roomOfMatch } from '../room/ids';
import { CLOSED, NOT_A_MEMBER, type RoomRules } from '../room/room-draft';
import { type LobbyService, MAX_BODY } from '../service';
import type { Matches } from './matches';
import type { LobbyLimits, LobbyOptions } from './options';
import { QuickPlay } from './quick-play';
import { HourlyLimit, clientAddress } from './rate-limit';
import { Refused, checkRequest } from './refusals';
import type { RoomDuties } from './room-duties';
import type { Rooms } from './rooms';
import type { Tokens } from './tokens';
import type { Credentials, Visitors } from './visitors';

export interface LobbyParts {
  readonly context: HostContext;
  readonly options: LobbyOptions;
  readonly limits: LobbyLimits;
  readonly rules: RoomRules;
  readonly tokens: Tokens;
  readonly visitors: Visitors;
  readonly rooms: Rooms;
  readonly matches: Matches;
  readonly duties: RoomDuties;
}

/** Nothing in it has been checked. */
type Body = Readonly<Record<string, unknown>>;

interface Caller extends Credentials {
  readonly address: string;
}

type Handlers = {
  readonly [R in keyof Routes]: (body: Body, caller: Caller) => Promise<ReturnType<Routes[R]>>;
};

const MAX_PAGE = 100;
const MAX_NESTING = 16;

const BAD_LINK = 'This link does not lead to a room. It may have been cut short, or have expired.';

const isRecord = (value: unknown): value is Body =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const isShallow = (value: unknown, depth = MAX_NESTING): boolean =>
  typeof value !== 'object' ||
  value === null ||
  (depth > 0 && Object.values(value).every((one) => isShallow(one, depth - 1)));

function parseBody(text: string | undefined): Body {
  checkRequest(text !== undefined, `A request to the lobby can have at most ${MAX_BODY} bytes.`);
  let body: unknown;
  try {
    body = JSON.parse(text || '{}');
  } catch {
    // It is refused below.
  }
  checkRequest(
    isRecord(body) && isShallow(body),
    `A request to the lobby must be a JSON object, at most ${MAX_NESTING} levels deep.`,
  );
  return body;
}

function pageOf(
  { after, limit = 50 }: Body,
  isId: (id: string) => unknown,
): [after: string | undefined, limit: number] {
  checkRequest(
    after === undefined || (typeof after === 'string' && isId(after)),
    'after must be the id of the last item of the page before.',
  );
  checkRequest(
    typeof limit === 'number' && Number.isInteger(limit) && limit >= 1 && limit <= MAX_PAGE,
    `limit must be a whole number from 1 to ${MAX_PAGE}.`,
  );
  return [after, limit];
}

/** What `setup` will get. If the visitor chose nothing, the schema's defaults apply. */
async function checkRoomOptions(schema: LobbyOptions['options'], given: unknown): Promise<unknown> {
  if (schema === undefined) {
    checkRequest(given === undefined || equalValues(given, {}), 'This game has no options.');
    return undefined;
  }
  let result = await schema['~standard'].validate(given);
  if (result.issues && given === undefined) result = await schema['~standard'].validate({});
  if (!result.issues) return result.value;
  throw new Refused(
    'lobby/bad-request',
    `These options are not valid. ${describeIssues(result.issues).join('; ')}`,
  );
}

function handlersOf(parts: LobbyParts): Handlers {
  const { context, limits, rules, tokens, visitors, rooms, matches, duties } = parts;
  const { name } = context.worlds.game;
  const quickPlay = new QuickPlay(context.store, rooms, name);
  const byVisitor = new HourlyLimit(context.clock, limits.roomsPerHour, 'You have made too many rooms.');
  const byAddress = new HourlyLimit(
    context.clock,
    limits.addressRoomsPerHour,
    'Too many rooms have been made from your network.',
  );

  function countRoom({ id }: Identity, { address }: Caller): void {
    byVisitor.take(id);
    byAddress.take(address);
  }

  async function memberEntrance(room: string): Promise<Entrance> {
    const claims = { sub: room };
    return { room, invite: await tokens.sign('invite', claims), watch: await tokens.sign('watch', claims) };
  }

  return {
    async hello(body, caller) {
      const visit = await visitors.greet(caller, body.stored, body.name, caller.address);
      return {
        ...visit,
        game: { name, players: rules.players, bots: rules.bots },
        rooms: rooms.host.game.name,
      };
    },

    rename: async (body, caller) => visitors.rename(await visitors.expect(caller), body.name),

    async 'create-room'(body, caller) {
      const visitor = await visitors.expect(caller);
      checkRequest(typeof (body.public ?? false) === 'boolean', 'public must be true or false.');
      const options = await checkRoomOptions(parts.options.options, body.options);
      countRoom(visitor, caller);
      return memberEntrance(await rooms.create(body.public ? 'public' : 'private', options, visitor));
    },

    async 'quick-play'(body, caller) {
      const visitor = await visitors.expect(caller);
      const options = await checkRoomOptions(parts.options.options, body.options);
      return memberEntrance(await quickPlay.join(visitor, options, () => countRoom(visitor, caller)));
    },

    async open({ room, invite, watch }, caller) {
      const visitor = await visitors.expect(caller);
      if (!isRoomId(room)) throw new Refused('lobby/bad-link', BAD_LINK);
      // A spectator link never takes a seat, even in a public room.
      const by =
        watch !== undefined
          ? 'spectator-link'
          : (await tokens.opens('invite', invite, room))
            ? 'invitation'
            : 'id';
      const refusal = await rooms.enter(room, { ...visitor, by });
      if (refusal === undefined) {
        // The room may just have found that its match is over.
        await duties.idle(room);
        return memberEntrance(room);
      }
      if (refusal === CLOSED) throw new Refused('lobby/bad-link', refusal);
      if (refusal !== NOT_A_MEMBER || (invite ?? watch) === undefined)
        throw new Refused('lobby/refused', refusal);
      // A spectator keeps the key that they came with, so that it does expire.
      if (await tokens.opens('watch', watch, room)) return { room, watch: watch as string };
      throw new Refused('lobby/bad-link', BAD_LINK);
    },

    async 'list-rooms'(body, caller) {
      await visitors.expect(caller);
      const [after, limit] = pageOf(body, isRoomId);
      const { options: wanted = {} } = body;
      checkRequest(isRecord(wanted), 'The options to filter by must be an object.');
      const accepts = (options: unknown): boolean =>
        Object.entries(wanted).every(([key, value]) => isRecord(options) && equalValues(options[key], value));
      const listed = [];
      for await (const room of rooms.listOpen('public', accepts, after))
        if (listed.push(room) === limit) break;
      return listed;
    },

    'list-matches': async (body, caller) =>
      matches.list((await visitors.expect(caller)).id, ...pageOf(body, roomOfMatch)),
  };
}

/** Makes the function that answers the lobby's requests. */
export function routesOf(parts: LobbyParts): LobbyService['answer'] {
  const handlers = handlersOf(parts);
  return async ({ route, headers, body, address: peer }) => {
    try {
      checkRequest(Object.hasOwn(handlers, route), 'The lobby has no such route.');
      const token = /^Bearer (.+)$/i.exec(headers.get('authorization') ?? '')?.[1];
      const address = clientAddress(peer, headers, parts.options.proxies ?? 0);
      const answer = await handlers[route as keyof Routes](parseBody(body), { token, headers, address });
      return { status: 200, text: JSON.stringify(answer) };
    } catch (error) {
      if (error instanceof Refused)
        return { status: error.status, text: JSON.stringify({ code: error.code, message: error.message }) };
      parts.context.report(error, '');
      const message = 'The lobby is not available just now. Try again soon.';
      return { status: 503, text: JSON.stringify({ code: 'lobby/unavailable', message }) };
    }
  };
}
