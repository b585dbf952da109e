/** What the page has of `knockon dev`. The script in src/cli/dev/page.ts makes it. */
export interface DevServer {
  /** The rules file, as the command line named it. */
  readonly file: string;
  /** Tells this rules file from any other that is served at the same address later. */
  readonly key: string;
  /** The address of the author's own page, with `--ui`. */
  readonly ui?: string;
  /** Runs the rules file as it is now, with or without its export `bots`. */
  importRules(hasBots: boolean): Promise<Record<string, unknown>>;
  onEdit(what: 'rules' | 'ui', listener: () => void): void;
  /** What is wrong with the rules file, if the command cannot load it either. A browser does not say. */
  explainRules(): Promise<string | undefined>;
  /** Prints an error in the terminal. It gives the first place in the stack that is in the author's files. */
  report(message: string, stack: string): Promise<string | undefined>;
}
