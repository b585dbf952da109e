import { type Entity, type ErrorCode, encodeValue } from '../index';
import type { ViewPatch, WorldView } from './view';

/** Raised whenever an old client could misread a new host, or the other way round. */
export const PROTOCOL = 1;

/**
 * A part of the protocol that a host may lack. A host lists its features in each view, and a client uses no
 * others: a host closes a client for good on a message that it does not know.
 *
 * - `heartbeat`: the host answers each `ping` with a `pong`.
 * - `flows`: the game has flows. The host sends each player their prompts, and takes the command `knockon/Answer`.
 * - `history`: a view has the viewer's last shared events, if the game keeps any.
 * - `undo`: the game has undo. The host takes the command `knockon/Undo`, and its messages have `canUndo`.
 */
export type Feature = 'heartbeat' | 'flows' | 'history' | 'undo';

/** The name of the command that takes back a move. Its payload is not read. */
export const UNDO = 'knockon/Undo';

/** The field of a command's payload in which the host stamps its sender. */
export type Stamp = 'player';

/** Who is looking at a match: a player, or `null` for a spectator. */
export type Viewer = string | null;

/** What became of a command. An accepted one is durable, and the sender's replica already shows it. */
export type CommandOutcome =
  | { readonly ok: true }
  | {
      readonly ok: false;
      /** What a system gave to `ctx.reject`, or one of the host's own reasons, which begin with `knockon:`. */
      readonly reason: string;
      /** For `knockon:invalid`, what is wrong with the payload. */
      readonly issues?: readonly string[];
    };

/**
 * The body of a `command` is its payload. A `hello` with `past` does not join the match, but asks for the first page
 * of what this viewer saw, and `more` asks for the next. An older host passes over `past`, and sends a view.
 */
export type ClientHeader =
  | { readonly type: 'hello'; readonly protocol: number; readonly session: string; readonly past?: true }
  | { readonly type: 'more' }
  | { readonly type: 'command'; readonly id: number; readonly name: string; readonly entity?: Entity }
  | { readonly type: 'ping' };

/** The body of a `view` is a `WholeView`, that of an `update` is an `Update`, and that of `past` is JSON of `PastMessage[]`. */
export type HostHeader =
  | {
      readonly type: 'view';
      readonly viewer: Viewer;
      readonly elapsed: number;
      readonly maxLength: number;
      /** Absent from the views of release 0.1.0. A later host may list names that this client does not know. */
      readonly features?: readonly Feature[];
      /** Set by a host whose updates have `command`: the id of the client's own command that they show. */
      readonly marksOwn?: true;
      /** The names of the shared events at which updates are divided. */
      readonly animated?: readonly string[];
      /** How many events the game keeps, and the last ones, each an encoded `EventMessage`. */
      readonly history?: { readonly length: number; readonly events: readonly string[] };
    }
  | { readonly type: 'update'; readonly elapsed: number; readonly command?: number }
  | { readonly type: 'past'; readonly viewer: Viewer; readonly isLast: boolean }
  | { readonly type: 'outcome'; readonly id: number; readonly outcome: CommandOutcome }
  | { readonly type: 'pong' }
  | { readonly type: 'refusal'; readonly code: ErrorCode; readonly message: string };

/** The host counts its messages on each channel from 0, so the count says nothing of what others were sent. */
export type Numbered = HostHeader & {
  readonly n: number;
  /** In a view, an update or an outcome: set if the viewer can take back a move. */
  readonly canUndo?: true;
};

/** A view or an update as it was sent. The first is a view, and so is any that no update leads to. */
export type PastMessage = readonly [type: 'view' | 'update', elapsed: number, body: string];

export type EventMessage = readonly [name: string, payload: unknown, entity: Entity | undefined];

interface WithPrompts {
  /**
   * All of a player's open prompts. An update has them only if they have changed. They are encoded by themselves,
   * so that a client of release 0.1.0 passes over them, whatever definitions they name.
   */
  readonly prompts?: string;
}

export type WholeView = WorldView & WithPrompts;

export interface Update extends WithPrompts {
  readonly patch: ViewPatch;
  readonly events: readonly EventMessage[];
  /** The same update again, divided at each animated event. There are none if the viewer sees no such event. */
  readonly parts?: readonly UpdatePart[];
}

/**
 * The first part is what comes before any animated event, and may be empty. Each later one has its animated event
 * first. An entity that comes and goes within the update is only in the parts. An event may name an alias that an
 * earlier part ended, or that a later one begins.
 */
export interface UpdatePart {
  readonly patch: ViewPatch;
  readonly events: readonly EventMessage[];
}

/** A message is a line of JSON, then a body from `encodeValue`, which one viewer's channels can share. */
export function encodeMessage(header: ClientHeader | Numbered, body = ''): string {
  return `${JSON.stringify(header)}\n${body}`;
}

export function encodeValueMessage(header: ClientHeader, value: unknown): string {
  return encodeMessage(header, encodeValue(value));
}

/** Throws if the header is not JSON. Its shape is for the caller to check. */
export function splitMessage(text: string): [header: unknown, body: string] {
  const end = text.indexOf('\n');
  return [JSON.parse(text.slice(0, Math.max(end, 0))), text.slice(end + 1)];
}

export type Unstamped<P> = P extends unknown ? Omit<P, Stamp> : never;
