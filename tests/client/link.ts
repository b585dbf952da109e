/** Lets the host, and anything else that waits for a promise, do its work. */
export const settle = () => new Promise((resolve) => setImmediate(resolve));

/** A connection that holds back the messages in each direction while `isHeld`, until the test passes them on. */
export function heldLink(connection) {
  let onOpen;
  const link = {
    isHeld: false,
    toHost: [] as (() => void)[],
    toClient: [] as (() => void)[],
    sent: [] as string[],
    /** Changes each header from the host, to play an older one. */
    edit: (_header) => {},
    cut() {},
    async open(client) {
      const pass = (queue, deliver) =>
        void (link.isHeld || queue.length > 0 ? queue.push(deliver) : deliver());
      const channel = await connection.open({
        send(text: string) {
          const end = text.indexOf('\n');
          const header = JSON.parse(text.slice(0, end));
          link.edit(header);
          pass(link.toClient, () => client.send(JSON.stringify(header) + text.slice(end)));
        },
        close: () => client.close(),
      });
      onOpen?.();
      link.cut = () => {
        link.toHost.length = link.toClient.length = 0;
        channel.close();
        client.close();
      };
      return {
        send: (text) => (link.sent.push(text), pass(link.toHost, () => channel.send(text))),
        close: () => channel.close(),
      };
    },
    /** Passes on the next message in one direction. */
    async deliver(direction: 'toHost' | 'toClient') {
      link[direction].shift()?.();
      await settle();
    },
    /** Passes on messages until there are none. */
    async flush() {
      await settle();
      while (link.toHost.length + link.toClient.length > 0)
        await link.deliver(link.toClient.length > 0 ? 'toClient' : 'toHost');
    },
    /** Waits for the client's next try after a cut, which a timer starts. Its hello is held like any message. */
    async reopened() {
      await new Promise((resolve) => (onOpen = resolve));
      await settle();
    },
  };
  return link;
}

/** All that a replica or a display holds of these definitions. */
export function stateOf(source, definitions) {
  const entities = [...source.query().entities()].sort((a, b) => a - b);
  const ofKind = (wanted) => definitions.filter(({ kind }) => kind === wanted);
  return {
    entities: entities.map((entity) => [
      entity,
      source.componentsOf(entity).map((component) => [component.name, source.get(entity, component)]),
      ofKind('relation').map((relation) => source.related(entity, relation)),
    ]),
    resources: ofKind('resource').map((one) => [one.name, source.hasResource(one) && source.resource(one)]),
    frame: source.frame,
    elapsed: source.elapsed,
  };
}
