import { type ChildProcess, fork } from 'node:child_process';
import { ownFile } from '../own-files';

/** The seconds after which a rules file is taken to be in an endless loop. */
const TIME_LIMIT = 60;

/** Says in the terminal whether the rules file loads. Another process runs it, so nothing in it can end this one. */
export class RulesStatus {
  #child: ChildProcess | undefined;
  #problem: Promise<string> = Promise.resolve('');
  #wasBroken = false;

  constructor(private readonly file: string) {}

  /** What is wrong with the file as it was last saved, or an empty string. */
  get problem(): Promise<string> {
    return this.#problem;
  }

  check(): void {
    const { file } = this;
    this.stop();
    const child = fork(ownFile('cli/try-rules.js'), [file], {
      stdio: 'ignore',
      execArgv: [],
      timeout: TIME_LIMIT * 1000,
      killSignal: 'SIGKILL',
    });
    this.#child = child;
    const said = new Promise<string>((resolve) => {
      const unfinished = `${file} did not finish loading. Look for an endless loop or wait, or a call of process.exit.`;
      child.once('message', (problem) => resolve(String(problem)));
      child.once('close', () => resolve(unfinished));
      child.on('error', ({ message }) => resolve(`${file} could not be checked: ${message}`));
    });
    this.#problem = said.then((problem) => {
      if (child !== this.#child) return this.#problem;
      if (problem) console.error(problem);
      else if (this.#wasBroken) console.log(`${file} loads again.`);
      this.#wasBroken = problem !== '';
      return problem;
    });
  }

  stop(): void {
    this.#child?.kill('SIGKILL');
  }
}
