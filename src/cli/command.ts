export interface Flag {
  /** What stands for its value in the help, such as `N`. A flag without one is a switch. */
  readonly value?: string;
  readonly help: string;
}

export type Flags = Readonly<Record<string, Flag>>;

/** The flags that were given: a string for each that has a value, and `true` for a switch. */
export type Given<F extends Flags> = {
  readonly [Name in keyof F]?: F[Name] extends { value: string } ? string : true;
};

/** One of the commands of `knockon`. */
export interface Command<F extends Flags = Flags> {
  readonly summary: string;
  /** Whether it takes a rules file. */
  readonly takesFile: boolean;
  readonly flags: F;
  /** Gives the exit code, or nothing if the process goes on serving. A `KnockonError` is printed without its stack. */
  run(file: string, flags: Given<F>): Promise<number | void>;
}

export const defineCommand = <const F extends Flags>(command: Command<F>): Command<F> => command;
