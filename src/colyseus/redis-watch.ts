import { settlesWithin, sleepInBackground } from '../server/time/timeouts';

/** What we use of an ioredis client, which may be a `Cluster`. */
export interface RedisClient {
  readonly status: string;
  readonly options: { maxRetriesPerRequest?: number | null };
  on(event: 'close' | 'error', listener: (error: Error) => void): unknown;
  listenerCount(event: 'error'): number;
  sendCommand(...args: unknown[]): unknown;
  connect(): Promise<void>;
  disconnect(reconnect?: boolean): void;
  readonly stream?: { destroy(): void };
  nodes?(): RedisClient[];
}

export interface WatchOptions {
  readonly clients: readonly RedisClient[];
  /** Uses every connection, and resolves only if Redis takes writes. */
  readonly probe: () => Promise<unknown>;
  /** These are called at the end of an outage, before and after the calls that have waited are made. */
  readonly beforeRepeating: () => void;
  readonly onBack: () => void;
  readonly warn: (message: string) => void;
}

/** A call to Redis that has not succeeded yet. */
interface Call {
  /** Makes the call, or makes it again. */
  readonly attempt: () => Promise<unknown>;
  readonly resolve: (result: unknown) => void;
  /** How many checks it has waited through. They are counted, so that a pause of this process is not an outage. */
  checks: number;
}

/** The milliseconds between checks. */
const CHECK_PERIOD = 1000;

/** Redis is taken to be silent when a call has had no answer at this many checks. */
const MAX_CHECKS = 3;

/** The milliseconds between looks at the connections during an outage. */
const RECOVERY_PERIOD = 250;

/** A client with `lazyConnect` has the status "wait" until its first command. */
const isReady = ({ status }: RedisClient): boolean => status === 'ready' || status === 'wait';

/** After a failover, the same address may lead to another server. A silent connection would never close by itself. */
function reconnect(client: RedisClient): void {
  if (client.status !== 'ready' && client.status !== 'connect') return;
  const connections = client.nodes?.() ?? [client];
  client.disconnect(true);
  // ioredis would wait two seconds for the other end, and a cluster then loses track of the connection that it has made since.
  for (const { stream } of connections) stream?.destroy();
}

/**
 * Treats a closed connection, an error and a silence alike, as an outage. Calls wait while it lasts. When a probe
 * succeeds, those that are unanswered are made again, in their order.
 */
export class RedisWatch {
  readonly #calls = new Set<Call>();
  readonly #listeners = new Set<() => void>();
  readonly #timer = setInterval(() => this.#check(), CHECK_PERIOD).unref();
  #state: 'up' | 'away' | 'stopped' = 'up';
  /** The last cause that was logged. An outage that a probe cannot see comes back at once, and is logged once. */
  #logged: string | undefined;

  constructor(private readonly options: WatchOptions) {
    for (const client of options.clients) client.on('close', () => this.#beginOutage('A connection closed.'));
  }

  get isAway(): boolean {
    return this.#state === 'away';
  }

  get isStopped(): boolean {
    return this.#state === 'stopped';
  }

  /** Calls `listener` whenever an outage begins. Returns a function to stop. */
  onAway(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** Resolves once an attempt has. It never rejects. */
  call(attempt: () => Promise<unknown>): Promise<unknown> {
    return new Promise((resolve) => {
      if (this.#state === 'stopped') return resolve(undefined);
      const call = { attempt, resolve, checks: 0 };
      this.#calls.add(call);
      if (this.#state === 'up') this.#send(call);
    });
  }

  /** From now on, every call resolves to `undefined` without Redis. */
  stop(): void {
    this.#state = 'stopped';
    clearInterval(this.#timer);
    for (const { resolve } of this.#calls) resolve(undefined);
    this.#calls.clear();
  }

  #send(call: Call): void {
    call.checks = 0;
    call.attempt().then(
      (result) => {
        this.#calls.delete(call);
        call.resolve(result);
      },
      (error: unknown) => this.#calls.has(call) && this.#beginOutage(String(error)),
    );
  }

  #check(): void {
    if (this.#state !== 'up') return;
    if (this.#calls.size === 0) this.#logged = undefined;
    for (const call of this.#calls)
      if (++call.checks >= MAX_CHECKS) return this.#beginOutage('It does not answer.');
    void this.call(this.options.probe);
  }

  #beginOutage(cause: string): void {
    if (this.#state !== 'up') return;
    this.#state = 'away';
    if (cause !== this.#logged) this.options.warn(`Redis is away, so matchmaking answers 503. ${cause}`);
    this.#logged = cause;
    for (const listener of this.#listeners) listener();
    void this.#recover();
  }

  async #recover(): Promise<void> {
    const { clients, beforeRepeating, onBack } = this.options;
    // If one connection has closed, the others may be sound.
    if (clients.every(isReady)) clients.forEach(reconnect);
    while (!(await this.#comesBack()) && this.isAway) clients.forEach(reconnect);
    if (!this.isAway) return;
    this.#state = 'up';
    beforeRepeating();
    for (const call of [...this.#calls]) this.#send(call);
    onBack();
  }

  /** Waits a little for the connections to be ready, and then probes them. */
  async #comesBack(): Promise<boolean> {
    const { clients, probe } = this.options;
    const patience = MAX_CHECKS * CHECK_PERIOD;
    for (let waited = 0; waited < patience; waited += RECOVERY_PERIOD) {
      await sleepInBackground(RECOVERY_PERIOD);
      if (!this.isAway) return false;
      // A client whose `retryStrategy` has given up.
      for (const client of clients) if (client.status === 'end') client.connect().catch(() => {});
      if (!clients.every(isReady)) continue;
      let answered = false;
      const probing = probe().then(() => (answered = true));
      await settlesWithin(patience, probing);
      return answered;
    }
    return false;
  }
}
