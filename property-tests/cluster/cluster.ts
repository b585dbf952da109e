import { prompts } from 'knockon/flow';
import { createHost, manualClock, memoryStore } from 'knockon/server';

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const never = () => new Promise(() => {});

/** Hosts on one store and one clock, with faults that a test can plant. It must run under fake timers. */
export class Cluster {
  clock = manualClock();
  store = memoryStore();
  /** When the last fault was over. */
  lastFault = -Infinity;
  /** The errors that were planted, each with the process that met it. */
  planted = new Map();
  /** What reached an `onError`, or a caller. */
  reported = [];
  /** The matches for which an `onEnd` has finished. */
  ended = new Set();
  /** The matches that have been written to since a test last cleared this. */
  written = new Set();

  /** Each of `roles` lists what one host has, of `bots`, `onEnd` and `wake`. */
  constructor(game, roles) {
    this.game = game;
    this.processes = roles.map((role) => this.#start(role));
  }

  has(option) {
    return this.processes.some(({ role }) => role.includes(option));
  }

  /** Replaces a process. In a crash, nothing that the old one does has any effect from then on. */
  restart(at, isCrash) {
    const old = this.processes[at];
    if (isCrash) {
      old.isAlive = false;
      this.#noteFault();
      for (const client of old.clients) client.close();
    }
    void old.host.close();
    this.processes[at] = this.#start(old.role);
  }

  /** A connection to whichever process `choose` gives at the time. */
  connection(id, viewer, choose) {
    return {
      open(client) {
        const process = choose();
        process.clients.add(client);
        const ifAlive = (call) => (text) => void (process.isAlive && call(text));
        return process.host.connection(id, viewer).open({
          send: ifAlive((text) => client.send(text)),
          close: ifAlive(() => (process.clients.delete(client), client.close())),
        });
      },
    };
  }

  #noteFault(duration = 0) {
    this.lastFault = Math.max(this.lastFault, this.clock.now() + duration);
  }

  #start(role) {
    /** `faults` has those that wait for their chance, in order. */
    const process = { role, isAlive: true, clients: new Set(), faults: [] };
    const take = (...kinds) => {
      const at = process.faults.findIndex((kind) => kinds.includes(kind));
      return at < 0 ? undefined : process.faults.splice(at, 1)[0];
    };
    const fail = (kind) => {
      const error = new Error(`${kind} ${this.planted.size}`);
      this.planted.set(error, process);
      this.#noteFault();
      throw error;
    };
    const delay = (milliseconds) => (this.#noteFault(milliseconds), sleep(milliseconds));
    const job =
      (kind, run) =>
      async (...args) => {
        if (!process.isAlive) return never();
        if (take(kind)) fail(kind);
        await sleep(100);
        return process.isAlive ? run(...args) : never();
      };

    const write =
      (method) =>
      async (id, ...rest) => {
        const apply = () => this.store[method](id, ...rest).finally(() => this.written.add(id));
        const fault = take('slowWrite', 'slowReply', 'lostWrite', 'lostReply', 'lateWrite', 'crashInWrite');
        if (fault === 'lateWrite') void delay(3000).then(apply);
        if (fault === 'lostWrite' || fault === 'lateWrite') fail(fault);
        await (fault === 'slowWrite' ? delay(4000) : sleep(2));
        const isWritten = await apply();
        if (fault === 'lostReply') fail(fault);
        if (fault === 'slowReply') await delay(4000);
        if (fault === 'crashInWrite' && this.processes.includes(process))
          this.restart(this.processes.indexOf(process), true);
        return isWritten;
      };
    const methods = {
      ...this.store,
      read: async (id) => (take('failedRead') ? fail('failedRead') : this.store.read(id)),
      ...Object.fromEntries(['append', 'replace', 'summarize'].map((method) => [method, write(method)])),
    };
    const whileAlive =
      (method) =>
      async (...args) => {
        const result = await (process.isAlive ? method(...args) : never());
        return process.isAlive ? result : never();
      };

    const decide = job('failedBot', (world, player) => ({ prompt: prompts(world, player)[0], picks: [1] }));
    process.host = createHost(this.game, {
      store: Object.fromEntries(Object.entries(methods).map(([name, one]) => [name, whileAlive(one)])),
      // The clock does not wait for a host, since a slow write needs time to pass.
      clock: { now: this.clock.now, at: (time, wake) => this.clock.at(time, async () => void wake()) },
      onError: (error) => process.isAlive && this.reported.push(error),
      wake: role.includes('wake'),
      bots: role.includes('bots') ? { easy: { decide } } : {},
      onEnd: role.includes('onEnd') ? job('failedOnEnd', ({ id }) => this.ended.add(id)) : undefined,
    });
    return process;
  }
}
