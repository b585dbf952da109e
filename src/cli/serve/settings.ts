import type { Given } from '../command';
import { refuseUsage, wholeNumber } from '../flags';
import { type Address, addressFlags, readAddress } from '../listen';
import { PEERS, type Peer } from '../peers';

const PORT = 2567;

export const FLAGS = {
  ...addressFlags(PORT),
  file: { value: 'PATH', help: "The SQLite file. The default is the game's name with .db, in this folder." },
  postgres: { value: 'URL', help: 'Keeps everything in PostgreSQL, in place of SQLite.' },
  redis: { value: 'URL', help: 'Lets several processes serve one lobby. It needs --postgres.' },
  'public-address': {
    value: 'HOST',
    help: 'With --redis, how browsers reach this process and no other, such as one.example.com.',
  },
  proxies: {
    value: 'N',
    help: 'How many proxies stand in front and add to X-Forwarded-For. The default is 0.',
  },
  ui: { value: 'DIR', help: 'Serves DIR/index.html, built by Vite, in place of the generic page.' },
} as const;

export interface Settings extends Address {
  readonly file?: string;
  readonly postgres?: string;
  readonly redis?: string;
  readonly publicAddress?: string;
  readonly proxies: number;
  readonly ui?: string;
}

/** Whether it stands for every address of the machine. */
export const isEveryAddress = (hostname: string): boolean => hostname === '0.0.0.0' || hostname === '::';

/** No message repeats a value, since a URL may hold a password. */
export function readSettings(given: Given<typeof FLAGS>): Settings {
  const { file, postgres, redis, ui, 'public-address': publicAddress } = given;
  const address = readAddress(given, PORT);
  const proxies = wholeNumber('proxies', given.proxies ?? '0', 0, 10);
  if (file && postgres) refuseUsage('--file and --postgres each name a database. Leave out one of them.');
  if (file?.includes('://'))
    refuseUsage('--file takes the path of a SQLite file. For a URL, use --postgres.');
  if (postgres && !/^postgres(ql)?:\/\//.test(postgres))
    refuseUsage('--postgres takes a URL such as postgres://user:password@host/database.');
  if (redis && !(/^rediss?:\/\//.test(redis) && URL.canParse(redis)))
    refuseUsage('--redis takes a URL such as redis://host:6379.');
  if (redis && !postgres)
    refuseUsage('--redis is for several processes, which must share a database. Add --postgres URL.');
  if (publicAddress && !redis)
    refuseUsage('--public-address is for one of several processes. Add --redis URL, or leave it out.');
  if (publicAddress && !/^([\w.-]+|\[[\da-f:]+\])(:\d+)?(\/[\w.-]+)*$/i.test(publicAddress))
    refuseUsage('--public-address takes a host with no http://, such as one.example.com or 10.0.0.5:2567.');
  if (redis && !publicAddress && isEveryAddress(address.hostname))
    refuseUsage(
      'Browsers must be able to reach each process. Add --public-address, such as one.example.com.',
    );
  return { ...address, file, postgres, redis, publicAddress, proxies, ui };
}

export const peersFor = ({ postgres, redis }: Settings): Peer[] => [
  ...PEERS.serve,
  postgres ? 'pg' : 'libsql',
  ...(redis ? (['@colyseus/redis-presence', '@colyseus/redis-driver'] as const) : []),
];
