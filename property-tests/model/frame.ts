import { Tick } from './definitions';
import { send, takeAway } from './jobs';
import { runJob } from './step';

/** One frame: pushed events appear, due timers fire, `Tick` is sent, and the pushed events leave. */
export function runFrame(world, dt) {
  const frame = ++world.state.frame;
  const elapsed = (world.state.elapsed += dt);
  const pushes = world.state.pushes.splice(0);
  const due = world.state.timers
    .filter((timer) => timer.due <= (timer.clock === 'frames' ? frame : elapsed))
    .sort((a, b) => a.due - b.due);

  const entities = [...new Set(pushes.map(({ entity }) => entity))];
  const pushedTo = (entity) => pushes.filter((push) => push.entity === entity);
  for (const entity of entities) runJob(world, appear(entity, pushedTo(entity)));

  for (const { id, event, payload, entity } of due) {
    if (!world.state.timers.some((timer) => timer.id === id)) continue;
    world.state.timers = world.state.timers.filter((timer) => timer.id !== id);
    world.attempt(() => runJob(world, send(event, payload, entity)));
  }

  const result = runJob(world, send(Tick, { dt, elapsed, frame }));
  for (const entity of entities) {
    const components = pushedTo(entity).map(({ component }) => component);
    runJob(world, { entity, run: (step) => takeAway(step, entity, components) });
  }
  return result;
}

const appear = (entity, pushes) => ({
  entity,
  run(step) {
    const after = new Map(step.state.entities.get(entity));
    for (const { component, value } of pushes) after.set(component, [...(after.get(component) ?? []), value]);
    step.move(entity, after);
  },
});
