import { Tick } from './definitions';
import { losing, send } from './jobs';
import { runJob } from './step';

/** One frame: pushed events appear, due timers fire, `Tick` is sent, and the pushed events leave. */
export function runFrame(world, dt) {
  // A rule may simulate a tick in the midst of one, whose events must leave first.
  moveAll(world, leaving);
  const frame = ++world.state.frame;
  const elapsed = (world.state.elapsed += dt);
  const when = (timer) => (timer.clock === 'time' ? timer.due : elapsed);
  const due = world.state.timers
    .filter((timer) => timer.due <= (timer.clock === 'time' ? elapsed : frame))
    .sort((a, b) => when(a) - when(b));

  world.state.present = world.state.pushes.splice(0);
  moveAll(world, appearing);
  for (const { id, event, payload, entity } of due) {
    if (!world.state.timers.some((timer) => timer.id === id)) continue;
    world.state.timers = world.state.timers.filter((timer) => timer.id !== id);
    world.attempt(() => runJob(world, send(event, payload, entity)));
  }
  const result = runJob(world, send(Tick, { dt, elapsed, frame }));
  moveAll(world, leaving);
  world.state.present = [];
  return result;
}

/** One step that moves each living entity that has events in this frame. */
function moveAll(world, move) {
  const { state } = world;
  const pushedTo = (entity) => state.present.filter((push) => push.entity === entity);
  const moves = [...new Set(state.present.map(({ entity }) => entity))]
    .filter((entity) => world.isAlive(entity))
    .map((entity) => move(state, entity, pushedTo(entity)));
  runJob(world, { run: (step) => step.move(moves) });
}

function appearing({ entities }, entity, pushed) {
  const after = new Map(entities.get(entity));
  for (const { component, value } of pushed) after.set(component, [...(after.get(component) ?? []), value]);
  return [entity, after];
}

function leaving(state, entity, pushed) {
  const components = pushed.map(({ component }) => component);
  return losing(state, entity, components);
}
