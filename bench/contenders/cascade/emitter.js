/** For mitt and eventemitter3, which have the same `on` and `emit`. */
export function create(fanOut, heard, emitter) {
  const relay = (level, on, next) =>
    emitter.on(on, (payload) => {
      heard[level] += payload;
      for (let sent = 0; sent < fanOut; sent++) emitter.emit(next, payload);
    });
  relay(0, 'A', 'B');
  relay(1, 'B', 'C');
  relay(2, 'C', 'D');
  emitter.on('D', (payload) => {
    heard[3] += payload;
  });
  return () => emitter.emit('A', 1);
}
