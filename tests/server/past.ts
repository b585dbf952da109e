import { checksum, replay } from 'knockon';
import { createWorld } from 'knockon/server';
import { expect } from 'vitest';

/** Asks for a viewer's past without a client. It gives the text of each page, and their messages or the refusal. */
export function readPast(connection) {
  return new Promise((resolve, reject) => {
    const [pages, messages] = [[], []];
    const say = (header) => opened.then((channel) => channel.send(`${JSON.stringify(header)}\n`));
    const opened = connection.open({
      send(text) {
        const [header, body] = text.split('\n').map((line) => line && JSON.parse(line));
        if (header.type === 'refusal') return resolve({ refusal: header });
        pages.push(text);
        for (const message of body) messages.push(message);
        if (!header.isLast) return void say({ type: 'more' });
        resolve({ pages, messages });
        void opened.then((channel) => channel.close());
      },
      close: () => reject(new Error('The host closed the channel')),
    });
    say({ type: 'hello', protocol: 1, session: 'past', past: true }).catch(reject);
  });
}

/** The views and updates among a channel's messages, as a past has them. */
export const seenOn = ({ received }) =>
  received
    .map((text) => text.split('\n'))
    .map(([header, body]) => [JSON.parse(header).type, JSON.parse(header).elapsed, body])
    .filter(([type]) => type === 'view' || type === 'update');

/** Checks that the recording reaches the stored match, and gives it parsed. */
export async function expectReplays(host, id = 'm') {
  const [text, world] = [await host.recording(id), createWorld(host.game)];
  replay(world, text);
  expect(checksum(world)).toBe(checksum(await host.read(id)));
  return JSON.parse(text);
}
