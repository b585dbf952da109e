import type { StandardSchemaV1 } from '@standard-schema/spec';
import {
  type Context,
  type GlobalEvent,
  type System,
  type TimerId,
  globalEvent,
  resource,
  system,
} from '../../index';
import {
  Connected,
  Disconnected,
  type Game,
  Seated,
  Unseated,
  command,
  game,
  share,
} from '../../server/index';
import type { RoomMatch } from '../client-types';
import { chatText } from './chat-text';
import {
  Act,
  type Action,
  type Arrival,
  Data,
  Line,
  type Place,
  type RoomData,
  type RoomSettings,
  Settings,
  TOO_MANY_LINES,
  roomTime,
} from './definitions';
import { NOT_A_MEMBER, type Refusal, RoomDraft, type RoomRules, emptyRoom } from './room-draft';

// Only the server sends these.
export const Arrive = /* @__PURE__ */ globalEvent<Arrival>('knockon/Arrive');
export const Claim = /* @__PURE__ */ globalEvent<{ id: string }>('knockon/Claim');
export const Begun = /* @__PURE__ */ globalEvent<{ id: string }>('knockon/Begun');
export const NotBegun = /* @__PURE__ */ globalEvent<{ id: string; problem: string }>('knockon/Not begun');
export const Ended =
  /* @__PURE__ */ globalEvent<Pick<RoomMatch, 'id' | 'scores' | 'result'>>('knockon/Ended');

const Due = /* @__PURE__ */ globalEvent('knockon/Room due');
const Timer = /* @__PURE__ */ resource<TimerId | undefined>('knockon/Room timer');

/** How many lines there have been, and how many each member has said since the start of the present minute. */
const Chat = /* @__PURE__ */ resource<{ lines: number; since: number; counts: Map<string, number> }>(
  'knockon/Chat',
);

/** How many lines a room keeps. */
const KEPT_LINES = 100;

export interface RoomOptions {
  readonly settings: RoomSettings;
  readonly creator: Arrival | undefined;
}

function isAction(given: unknown): given is Action {
  const { type, value } = (given ?? {}) as Partial<Action>;
  if (type === 'setReady') return typeof value === 'boolean';
  if (type === 'askRematch' || type === 'declineRematch' || type === 'leave') return value === undefined;
  return ['addBot', 'removeBot', 'say', 'rename'].includes(type!) && typeof value === 'string';
}

const actSchema: StandardSchemaV1<unknown, { action: Action }> = {
  '~standard': {
    version: 1,
    vendor: 'knockon',
    validate(given) {
      const { action } = (given ?? {}) as { action?: unknown };
      return isAction(action)
        ? { value: { action } }
        : { issues: [{ message: 'A room has no such action.' }] };
    },
  },
};

function say(ctx: Context, { id, name }: Place, given: string, perMinute: number): Refusal {
  const { text, refusal } = chatText(given);
  if (refusal !== undefined) return refusal;
  const chat = ctx.resource(Chat);
  const isNewMinute = roomTime(ctx) >= chat.since + 60_000;
  const counts = new Map(isNewMinute ? [] : chat.counts);
  const count = (counts.get(id) ?? 0) + 1;
  if (count > perMinute) return TOO_MANY_LINES;
  const lines = chat.lines + 1;
  ctx.setResource(Chat, {
    lines,
    since: isNewMinute ? roomTime(ctx) : chat.since,
    counts: counts.set(id, count),
  });
  for (const [entity, line] of ctx.query(Line)) if (line.id <= lines - KEPT_LINES) ctx.despawn(entity);
  ctx.spawn(Line({ id: lines, from: id, name, text }));
}

function store(ctx: Context, draft: RoomDraft, timer?: TimerId): void {
  const next = draft.settle();
  ctx.setResource(Data, draft.data);
  if (timer !== undefined) ctx.unschedule(timer);
  ctx.setResource(
    Timer,
    next === undefined ? undefined : ctx.schedule({ time: next / 1000 - ctx.elapsed }, Due),
  );
}

/** The game whose matches are rooms. Each person in a room has a seat, named by their id. */
export function roomGame(name: string, rules: RoomRules): Game<RoomOptions> {
  function on<P>(
    event: GlobalEvent<P>,
    change: (draft: RoomDraft, payload: P, ctx: Context) => Refusal,
  ): System {
    return system({
      name: event.name,
      on: event,
      run(payload, ctx) {
        const data = structuredClone(ctx.resource(Data)) as RoomData;
        const draft = new RoomDraft(rules, ctx.resource(Settings), data, roomTime(ctx));
        const refusal = change(draft, payload as P, ctx);
        if (refusal === undefined) store(ctx, draft, ctx.resource(Timer));
        else ctx.reject(refusal);
      },
    });
  }

  return game({
    name,
    definitions: [Timer, Chat],
    systems: [
      on(Act, (draft, { player, action }, ctx) => {
        const place = draft.placeOf(player);
        if (place === undefined) return NOT_A_MEMBER;
        if (action.type === 'say') return say(ctx, place, action.value, rules.chatLinesPerMinute);
        return draft[action.type](place, action.value as never);
      }),
      on(Arrive, (draft, arrival) => draft.enter(arrival)),
      on(Connected, (draft, { player }) => draft.setOnline(player, true)),
      on(Disconnected, (draft, { player }) => draft.setOnline(player, false)),
      // The seats follow the members, who may have changed again by then.
      on(Seated, (draft, { player }) => (draft.placeOf(player) ? undefined : NOT_A_MEMBER)),
      on(Unseated, (draft, { player }) => (draft.placeOf(player) ? 'They have come back.' : undefined)),
      on(Claim, (draft, { id }) => draft.claim(id)),
      on(Begun, (draft, { id }) => draft.begin(id)),
      on(NotBegun, (draft, { id, problem }) => draft.failToBegin(id, problem)),
      on(Ended, (draft, ending) => draft.end(ending)),
      on(Due, () => undefined),
    ],
    setup(ctx, _, { settings, creator }: RoomOptions) {
      ctx.setResource(Settings, settings);
      ctx.setResource(Chat, { lines: 0, since: 0, counts: new Map() });
      const draft = new RoomDraft(rules, settings, emptyRoom(), 0);
      if (creator) draft.enter(creator);
      store(ctx, draft);
    },
    commands: [command(Act, actSchema)],
    shares: [share(Settings), share(Data), share(Line)],
    result: (world) => world.resource(Data).closed,
  });
}
