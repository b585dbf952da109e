import { messageOf } from '../../common/errors';
import { KnockonError, type World } from '../../index';
import { mountInspector } from '../../inspector/index';
import { type Rules, readRules } from '../../rules-file/read-rules';
import type { DevServer } from './dev-server';
import { Playtest } from './model/playtest';
import { type Position, checkPosition, writePosition } from './model/position';

/** These are in milliseconds. */
const BOT_PAUSE = 400;
const CLOCK_TICK = 100;
const KEEP_DELAY = 500;

const MAX_PROBLEMS = 5;

export interface Problem {
  readonly message: string;
  /** A file and a line. */
  readonly place?: string;
}

/** An error, and then each of its causes. */
function chainOf(error: unknown): unknown[] {
  const chain = [error];
  for (let cause; (cause = (chain.at(-1) as Error)?.cause) instanceof Error && !chain.includes(cause);)
    chain.push(cause);
  return chain;
}

function describeError(error: unknown): string {
  const messages = chainOf(error).map(messageOf);
  return messages.filter((message, at) => at === 0 || !messages[at - 1].includes(message)).join('\n');
}

/** The state of the page: the playtest, with what joins it to the dev server, the real clock and the tab's storage. */
export class Session {
  /** There is none until the rules file has loaded once. */
  playtest: Playtest | undefined;
  /** Why the rules file, as it is now, does not load. */
  loadProblem: string | undefined;
  /** What has been thrown since the last edit or restart, oldest first. */
  problems: readonly Problem[] = [];
  /** Counts the edits of the author's own page. */
  uiVersion = 0;
  readonly inspector = document.createElement('div');
  readonly #listeners = new Set<() => void>();
  #loads = 0;
  #unmountInspector: (() => void) | undefined;
  #ticker: ReturnType<typeof setInterval> | undefined;
  #keeper: ReturnType<typeof setTimeout> | undefined;

  constructor(readonly server: DevServer) {}

  start(): void {
    this.server.onEdit('rules', () => void this.#loadRules());
    this.server.onEdit('ui', () => (this.uiVersion++, this.changed()));
    addEventListener('pagehide', () => this.#keep());
    void this.#loadRules();
  }

  get isClockRunning(): boolean {
    return this.#ticker !== undefined;
  }

  onChange(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  changed(): void {
    this.#keeper ??= setTimeout(() => this.#keep(), KEEP_DELAY);
    for (const listener of [...this.#listeners]) listener();
  }

  /** Runs something that the author asked for, and shows its error if it fails. */
  act(action: (playtest: Playtest) => unknown): void {
    Promise.resolve(this.playtest!)
      .then(action)
      .catch((error: unknown) => this.report(error));
  }

  /** The same, for what leaves the present moment. A running clock would soon fire a timer, and drop the later moves. */
  travel(action: (playtest: Playtest) => Promise<void>): void {
    this.runClock(false);
    this.clearProblems();
    this.act(action);
  }

  runClock(isRunning: boolean): void {
    clearInterval(this.#ticker);
    this.#ticker = undefined;
    let last = Math.round(performance.now());
    const tick = (): void => {
      const passed = Math.round(performance.now()) - last;
      last += passed;
      this.act((playtest) => playtest.advance(passed / 1000));
    };
    if (isRunning) this.#ticker = setInterval(tick, CLOCK_TICK);
    this.changed();
  }

  report(error: unknown): void {
    const message = describeError(error);
    if (this.problems.some((one) => one.message === message)) return;
    const problem: Problem = { message };
    this.problems = [...this.problems, problem].slice(-MAX_PROBLEMS);
    this.changed();
    const stacks = chainOf(error).map((one) => (one as Error)?.stack ?? '');
    void this.server.report(message, stacks.reverse().join('\n')).then((place) => {
      this.problems = this.problems.map((one) => (one === problem ? { message, place } : one));
      this.changed();
    });
  }

  clearProblems(): void {
    this.problems = [];
    this.changed();
  }

  /** Gives the rules, or why they do not load. Bots that need Node are left out, and `botsError` is what they threw. */
  async #importRules(): Promise<{ rules: Rules; botsError?: unknown } | string> {
    const { server } = this;
    const read = async (hasBots: boolean): Promise<Rules> =>
      readRules(await server.importRules(hasBots), server.file);
    try {
      return { rules: await read(true) };
    } catch (error) {
      const explained = await server.explainRules();
      if (explained !== undefined) return explained;
      const rules = await read(false).catch(() => undefined);
      if (rules) return { rules, botsError: error };
      const problem = `${server.file} did not load in the browser. Fix this:\n${describeError(error)}`;
      void server.report(problem, (error as Error)?.stack ?? '');
      return problem;
    }
  }

  async #loadRules(): Promise<void> {
    const load = ++this.#loads;
    const loaded = await this.#importRules();
    if (load !== this.#loads) return;
    this.loadProblem = typeof loaded === 'string' ? loaded : undefined;
    if (typeof loaded === 'string') return this.changed();
    const { rules, botsError } = loaded;
    this.problems = [];
    if (botsError !== undefined) {
      const message = 'Your bots do not load in a browser, so this page has only one that plays at random.';
      this.report(new KnockonError('cli/bad-rules', message, { cause: botsError }));
    }
    document.title = `${rules.game.name} · Knockon playtest`;
    this.playtest ??= this.#makePlaytest(rules);
    const wasRunning = this.isClockRunning;
    this.runClock(false);
    this.act(async (playtest) => {
      await playtest.setRules(rules);
      if (wasRunning && playtest.later.length === 0) this.runClock(true);
    });
  }

  #makePlaytest(rules: Rules): Playtest {
    const options = {
      botPause: BOT_PAUSE,
      // The author's own page may replay the match, as it can under `knockon serve`.
      record: this.server.ui !== undefined,
      onChange: () => this.changed(),
      onError: (error: unknown) => this.report(error),
      onWorld: (world: World) => this.#inspect(world),
    };
    return new Playtest(rules, options, this.#kept());
  }

  #inspect(world: World): void {
    try {
      this.#unmountInspector?.();
      this.#unmountInspector = mountInspector(world, { container: this.inspector });
    } catch (error) {
      this.report(error);
    }
  }

  /** The position that this tab had before it was loaded again. */
  #kept(): Position | undefined {
    try {
      const text = sessionStorage.getItem(this.server.key);
      return text === null ? undefined : checkPosition(JSON.parse(text));
    } catch (error) {
      return void this.report(error);
    }
  }

  #keep(): void {
    const { playtest } = this;
    try {
      if (playtest)
        sessionStorage.setItem(this.server.key, writePosition(playtest.rules.game, playtest.position));
    } catch {
      const message =
        'The browser has no room for these moves, so a reload will lose some. Save the position.';
      this.report(new KnockonError('too-large', message));
    }
    clearTimeout(this.#keeper);
    this.#keeper = undefined;
  }
}
