import { RedisDriver } from '@colyseus/redis-driver';
import { RedisPresence } from '@colyseus/redis-presence';
import { Cluster, Redis } from 'ioredis';

/** The arguments for each way to tell Colyseus of the Redis at a URL. */
function argumentsOf(kind, url) {
  const address = { host: '127.0.0.1', port: Number(new URL(url).port) };
  // A cluster gives its node's own address, and the tests need every connection to go through the URL.
  const clusterOptions = { natMap: () => address };
  const givingUp = { retryStrategy: null, commandTimeout: 1000, autoResendUnfulfilledCommands: false };
  return {
    url: () => [url],
    options: () => [{ ...address, retryStrategy: () => 20 }],
    instance: () => [new Redis({ ...address, ...givingUp })],
    nodes: () => [[address], clusterOptions],
    cluster: () => [new Cluster([address], { ...clusterOptions, clusterRetryStrategy: null })],
  }[kind]();
}

/** The presence and the driver share an instance, if they are given one. */
export function redisClients(kind, url) {
  const args = argumentsOf(kind, url);
  return { presence: new RedisPresence(...args), driver: new RedisDriver(...args) };
}
