import { KnockonError } from '../index';
import type { Given } from './command';
import { wholeNumber } from './flags';

export interface Address {
  readonly port: number;
  readonly hostname: string;
}

/** The flags of a command that listens. */
export const addressFlags = (port: number) =>
  ({
    port: { value: 'N', help: `The port to listen on. The default is ${port}. With 0, any free one.` },
    host: { value: 'ADDRESS', help: 'The default is 127.0.0.1. With 0.0.0.0, other machines can connect.' },
  }) as const;

export function readAddress(given: Given<ReturnType<typeof addressFlags>>, port: number): Address {
  return {
    port: wholeNumber('port', given.port ?? `${port}`, 0, 65_535),
    hostname: given.host ?? '127.0.0.1',
  };
}

/** Turns the system's error from `listen` into one that names the flag to change. Any other is given back. */
export function explainListenError(error: unknown, { port, hostname }: Address): unknown {
  const { code = '', syscall } = (error ?? {}) as NodeJS.ErrnoException;
  if (syscall !== 'listen' && syscall !== 'getaddrinfo') return error;
  const problems: Record<string, string> = {
    EADDRINUSE: `Port ${port} is in use. Stop the program that has it, or choose another with --port.`,
    EACCES: `You may not listen on port ${port}. Choose another with --port.`,
  };
  const message =
    problems[code] ?? `${hostname} is not an address of this machine. Choose another with --host.`;
  return new KnockonError('cli/cannot-listen', message, { cause: error });
}
