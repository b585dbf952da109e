import { Tick } from './definitions';
import { losing, send } from './jobs';
import { runJob } from './step';

/** One frame: pushed events appear, due timers fire, `Tick` is sent, and the pushed events leave. */
export function runFrame(world, dt) {
  const frame = ++world.state.frame;
  const elapsed = (world.state.elapsed += dt);
  const pushes = world.state.pushes.splice(0);
  const when = (timer) => (timer.clock === 'time' ? timer.due : elapsed);
  const due = world.state.timers
    .filter((timer) => timer.due <= (timer.clock === 'time' ? elapsed : frame))
    .sort((a, b) => when(a) - when(b));

  /** One step that moves each living entity that was pushed to. */
  const moveAll = (move) => {
    const entities = [...new Set(pushes.map(({ entity }) => entity))].filter((entity) =>
      world.isAlive(entity),
    );
    const moves = entities.map((entity) =>
      move(
        world.state,
        entity,
        pushes.filter((push) => push.entity === entity),
      ),
    );
    runJob(world, { run: (step) => step.move(moves) });
  };

  moveAll(gaining);
  for (const { id, event, payload, entity } of due) {
    if (!world.state.timers.some((timer) => timer.id === id)) continue;
    world.state.timers = world.state.timers.filter((timer) => timer.id !== id);
    world.attempt(() => runJob(world, send(event, payload, entity)));
  }
  const result = runJob(world, send(Tick, { dt, elapsed, frame }));
  moveAll((state, entity, pushed) =>
    losing(
      state,
      entity,
      pushed.map(({ component }) => component),
    ),
  );
  return result;
}

function gaining({ entities }, entity, pushed) {
  const after = new Map(entities.get(entity));
  for (const { component, value } of pushed) after.set(component, [...(after.get(component) ?? []), value]);
  return [entity, after];
}
