import { parseArgs } from 'node:util';

const help = `Serves Duel, a card game for two, to browsers.

Usage: npm run duel -- [--port 2567] [--host 127.0.0.1] [--file duel.db]

  --port  The port to listen on. With 0, the system picks a free one.
  --host  The address to listen on. With 0.0.0.0, other machines can play too.
  --file  The SQLite file that keeps the duels.
  --help  Shows this text.`;

function fail(message: string, status: number): never {
  console.error(message);
  process.exit(status);
}

function readFlags() {
  try {
    const { values } = parseArgs({
      options: {
        port: { type: 'string', default: '2567' },
        host: { type: 'string', default: '127.0.0.1' },
        file: { type: 'string', default: 'duel.db' },
        help: { type: 'boolean', short: 'h' },
      },
    });
    const port = Number(values.port);
    if (!Number.isInteger(port) || port < 0 || port > 65535)
      throw new Error('--port takes a number from 0 to 65535.');
    if (values.host === '') throw new Error('--host takes an address.');
    return { ...values, port };
  } catch (error) {
    fail(`${(error as Error).message}\nFor help: npm run duel -- --help`, 2);
  }
}

const { port, host, file, help: wantsHelp } = readFlags();
if (wantsHelp) {
  console.log(help);
  process.exit(0);
}

const notHere = `${host} is not an address of this machine. Choose another with --host.`;
const problems: Record<string, string> = {
  EADDRINUSE: `Port ${port} is in use. Stop the program that has it, or choose another with --port.`,
  EACCES: `You may not listen on port ${port}. Choose another with --port.`,
  EADDRNOTAVAIL: notHere,
  ENOTFOUND: notHere,
};

try {
  const [{ serveDuel }, { buildPage }] = await Promise.all([import('./server'), import('./web/page')]);
  const { url } = await serveDuel({ file, port, hostname: host, page: await buildPage() });
  console.log(`Open ${url} to play. Duels are kept in ${file}.`);
} catch (error) {
  const { code = '', message } = error as NodeJS.ErrnoException;
  fail(problems[code] ?? `The server did not start. ${message}`, 1);
}
