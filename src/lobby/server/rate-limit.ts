import type { Clock } from '../../server/index';
import { Refused } from './refusals';

const HOUR = 3_600_000;

/** Past this many clients, those that were counted first are forgotten. */
const MAX_CLIENTS = 50_000;

/** Counts what each client has done in the hour since they first did it. */
export class HourlyLimit {
  /** The oldest comes first. */
  readonly #clients = new Map<string, { readonly until: number; count: number }>();

  constructor(
    private readonly clock: Clock,
    private readonly limit: number,
    private readonly refusal: string,
  ) {}

  /** Counts one more, or throws. */
  take(client: string): void {
    const now = this.clock.now();
    for (const [oldest, { until }] of this.#clients) {
      if (now < until && this.#clients.size <= MAX_CLIENTS) break;
      this.#clients.delete(oldest);
    }
    const hour = this.#clients.get(client) ?? { until: now + HOUR, count: 0 };
    if (hour.count >= this.limit) throw new Refused('lobby/limit', `${this.refusal} Try again later.`);
    hour.count++;
    this.#clients.set(client, hour);
  }
}

/** One subscriber has a whole IPv6 network, so only the first half of such an address counts. */
function networkOf(address: string): string {
  // An IPv4 address may be written as an IPv6 one, and some proxies add the port.
  const v4 = /^(?:::ffff:)?(\d+\.\d+\.\d+\.\d+)(?::\d+)?$/i.exec(address);
  if (v4) return v4[1];
  const [head, tail = []] = address
    .replace(/^\[|\].*/g, '')
    .split('::')
    .map((half) => half.split(':').filter(Boolean));
  const zeros = Array<string>(Math.max(0, 8 - head.length - tail.length)).fill('0');
  return [...head, ...zeros, ...tail]
    .slice(0, 4)
    .map((group) => parseInt(group, 16))
    .join(':');
}

/** Each proxy adds the address that it saw to `X-Forwarded-For`. What comes before those is the client's own text. */
export function clientAddress(peer: string, headers: Headers, proxies: number): string {
  const hops = [...(headers.get('x-forwarded-for')?.split(',') ?? []), peer];
  return networkOf(hops[Math.max(0, hops.length - 1 - proxies)].trim());
}
