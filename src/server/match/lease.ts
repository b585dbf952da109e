// Which host has the duties of a match (presence, bots and `onEnd`), and when the others should open it.
import type { HostContext } from '../host/context';
import type { MatchSummary } from '../match-stores/store';
import type { Match } from './match';

/** A host's claim to the duties of a match. Once `until` has passed, that host is taken to have crashed. */
export interface Lease {
  readonly host: string;
  readonly until: number;
  /** The game can end and the host has no `onEnd`, so other hosts need not leave that duty to it. */
  readonly lacksOnEnd?: true;
}

/** The milliseconds that a lease lasts. It is renewed once half of them have passed. */
export const LEASE = 30_000;

/** A host with a match in memory fires its timers itself. Others leave it this many milliseconds to do so. */
const GRACE = 2000;

/** The listed time is then rounded up to a multiple of this, so that few commands change it. */
const DUE_STEP = 5000;

/**
 * A match is listed with one time, but one that has ended under a lease that `lacksOnEnd` has two: `onEnd` is due
 * now, and `Disconnected` when the lease runs out. So it is listed at the lease's end less this, far in the past.
 */
const FAR = 2 ** 52;

/** When the lease of such a match runs out, given its listed time. For any other ended match, it is `Infinity`. */
export const leaseEndOf = (listed: number): number => (listed < -FAR / 2 ? listed + FAR : Infinity);

export function leaseUntil({ name, onEnd, worlds }: HostContext, time: number): Lease {
  const lease = { host: name, until: Math.ceil(time) };
  return worlds.game.result && !onEnd ? { ...lease, lacksOnEnd: true } : lease;
}

/** Whether no other host has a claim. */
export function isFree({ name, clock }: HostContext, { life }: Match): boolean {
  const { lease } = life.fields;
  return !lease || lease.host === name || lease.until <= clock.now();
}

/** Takes, renews or removes the lease. A match has one only while a crash of its host would leave something undone. */
export function renewLease(context: HostContext, { life, bots, ended }: Match): void {
  const { lease, present, reported } = life.fields;
  if (present?.length || bots.length > 0 || (ended && !reported && context.onEnd)) {
    const now = context.clock.now();
    if (lease?.host !== context.name || now >= lease.until - LEASE / 2)
      life.set({ lease: leaseUntil(context, now + LEASE) });
  } else if (lease) life.set({ lease: null });
}

/** When the match must next be opened, and why. `isLive` says that this host goes on holding it in memory. */
export function dueOf({ clock }: HostContext, match: Match, isLive: boolean): MatchSummary['due'] {
  const { lease, reported } = match.life.fields;
  if (match.ended && !reported)
    return { time: !lease ? 0 : lease.lacksOnEnd ? lease.until - FAR : lease.until, reason: 'end' };
  if (lease) return { time: lease.until, reason: match.bots.length > 0 ? 'bot' : 'timer' };
  if (match.ended) return undefined;
  const alarm = match.timers.nextAlarm() ?? Infinity;
  if (match.bots.some(([player]) => match.promptsOf(player).length > 0))
    return { time: Math.ceil(match.timers.blockedUntil() ?? Math.floor(clock.now())), reason: 'bot' };
  const time = isLive ? Math.ceil((alarm + GRACE) / DUE_STEP) * DUE_STEP : Math.ceil(alarm);
  return Number.isSafeInteger(time) ? { time, reason: 'timer' } : undefined;
}
