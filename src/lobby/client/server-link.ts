import type { Client } from '@colyseus/sdk';
import { colyseusConnection } from '../../colyseus/connection';
import { expectThat } from '../../common/checks';
import { isRecord } from '../../common/plain-data';
import { type ErrorCode, KnockonError } from '../../index';
import type { Connection } from '../../protocol/connection';
import type { Routes } from '../messages';
import { ROUTES } from '../service';

/** The milliseconds to wait for the answer to a request. */
const TIMEOUT = 20_000;

async function loadSdk(): Promise<typeof Client> {
  try {
    return (await import('@colyseus/sdk')).Client;
  } catch (cause) {
    const message =
      'joinLobby needs @colyseus/sdk, which could not be loaded. Install it: npm install @colyseus/sdk';
    throw new KnockonError('lobby/missing-peer', message, { cause });
  }
}

/** `JSON.stringify` would throw for a bigint, and would quietly change a map, a date or `NaN`. */
function onlyJson(this: Record<string, unknown>, key: string): unknown {
  const value = this[key];
  const isJson =
    value === null ||
    Array.isArray(value) ||
    isRecord(value) ||
    Number.isFinite(value) ||
    ['string', 'boolean', 'undefined'].includes(typeof value);
  expectThat(isJson, `"${key}" goes to the lobby, so it`, 'JSON data', value);
  return value;
}

/** The way to a lobby's server, or to any server of its cluster. */
export class ServerLink {
  /** Which of the addresses answered last. */
  #current = 0;

  private constructor(
    private readonly urls: readonly string[],
    private readonly SdkClient: typeof Client,
  ) {}

  static async to(urls: readonly string[]): Promise<ServerLink> {
    return new ServerLink(urls, await loadSdk());
  }

  async call<R extends keyof Routes>(
    route: R,
    token: string | undefined,
    body: Parameters<Routes[R]>[0],
  ): Promise<ReturnType<Routes[R]>> {
    const { status, text } = await this.#post(route, token, JSON.stringify(body, onlyJson));
    let answer;
    try {
      answer = JSON.parse(text) as { code?: ErrorCode; message: string } | null;
    } catch {
      // It is from a proxy, or from a server with no lobby.
    }
    if (status === 200 && answer) return answer as ReturnType<Routes[R]>;
    if (String(answer?.code).startsWith('lobby/')) throw new KnockonError(answer!.code!, answer!.message);
    if (status >= 500 || status === 429)
      throw new KnockonError(
        'lobby/unavailable',
        `The server answered with status ${status}. Try again soon.`,
      );
    const message = `There is no lobby at ${this.urls[this.#current]}. Check the address, and give serve a lobby.`;
    throw new KnockonError('knockon:unsupported', message);
  }

  /** `token` is asked at each try, since it may have been renewed. */
  connection(game: string, match: string, token: () => string | undefined): Connection {
    const { urls } = this;
    const clients = urls.map((_, at) => new this.SdkClient(urls[(this.#current + at) % urls.length]));
    const connection = colyseusConnection(clients, { game, match });
    return {
      open(replica) {
        for (const client of clients) client.auth.token = token() ?? '';
        return connection.open(replica).catch((cause: unknown) => {
          if ((cause as KnockonError)?.code !== 'colyseus/unauthorized') throw cause;
          const message = `The server did not let you into "${match}". You have no seat there, or must sign in again.`;
          throw new KnockonError('colyseus/unauthorized', message, { cause });
        });
      },
    };
  }

  async #post(
    route: string,
    token: string | undefined,
    body: string,
  ): Promise<{ status: number; text: string }> {
    const { urls } = this;
    const headers = {
      'content-type': 'application/json',
      ...(token && { authorization: `Bearer ${token}` }),
    };
    const first = this.#current;
    for (let tries = 1; ; tries++) {
      const at = (first + tries - 1) % urls.length;
      try {
        const signal = AbortSignal.timeout(TIMEOUT);
        const response = await fetch(urls[at] + ROUTES + route, {
          method: 'POST',
          credentials: 'include',
          headers,
          body,
          signal,
        });
        // A proxy answers for a server that is down.
        const text = await response.text();
        if (response.status >= 500 && tries < urls.length) continue;
        this.#current = at;
        return { status: response.status, text };
      } catch (cause) {
        if (tries < urls.length) continue;
        const message = `The server at ${urls.join(', ')} cannot be reached. Check your connection, and try again.`;
        throw new KnockonError('lobby/unavailable', message, { cause });
      }
    }
  }
}
