import { type ChoiceSpec, labelOf } from '../../../flow/choice';
import { prompts } from '../../../flow/prompts';
import { Answer, type GivenPicks } from '../../../flow/state';
import {
  type AnyEvent,
  type Entity,
  type TracedCall,
  type TracedStep,
  type World,
  encodeValue,
  equalValues,
} from '../../../index';
import { isInternal } from '../../../internal';
import type { CommandSpec } from '../../../server/game/command';
import type { Game } from '../../../server/index';
import type { Scene } from '../../table/scene';
import { textOf } from '../../table/text';
import { type Move, timeAfter } from './moves';

export const commandOf = (game: Game<unknown>, event: AnyEvent): CommandSpec | undefined =>
  game.commands.find((one) => one.event === event) as CommandSpec | undefined;

export const eventLabel = ({ name }: { readonly name: string }): string => name.replace(/^knockon\//, '');

/** Whether the schema gives this value back as it is. One that is asynchronous is taken not to. */
function isOwnInput({ schema }: CommandSpec, value: unknown): boolean {
  try {
    const result = schema['~standard'].validate(value);
    if (!('then' in result)) return !result.issues && equalValues(result.value, value);
    result.catch(() => {});
  } catch {
    // A schema that changes a value need not expect its own output.
  }
  return false;
}

function describeAnswer(
  scene: Scene<World>,
  { player, prompt: id, picks }: GivenPicks,
  time: number,
): Move | undefined {
  const world = scene.replica;
  const open = prompts(world, player);
  const { choice, options } = open.find((one) => one.id === id) ?? {};
  if (choice === undefined) return undefined;
  const spec = choice as unknown as ChoiceSpec;
  const texts = picks.map(
    (pick) => labelOf(spec, pick, world) ?? textOf(scene.withRefs(pick, spec.entities)),
  );
  // A choice such as Pass has nothing to pick.
  const isBare = equalValues(options, [true]) && equalValues(texts, [textOf(true)]);
  return {
    kind: 'answer',
    time,
    player,
    label: isBare ? choice.name : `${choice.name}: ${texts.join(', ') || 'none'}`,
    choice: choice.name,
    prompt: open.filter((one) => one.choice === choice).findIndex((one) => one.id === id),
    picks: encodeValue(picks),
  };
}

/** The move for an event that is about to be sent. Labels read the world, so it cannot wait until afterwards. */
export function describeSend(
  scene: Scene<World>,
  { event, payload, entity }: { event: AnyEvent; payload: unknown; entity: Entity | undefined },
  time: number,
): Move | undefined {
  if (event === Answer) return describeAnswer(scene, payload as GivenPicks, time);
  const command = commandOf(scene.game, event);
  const { player, ...given } = (command ? payload : {}) as { player?: string };
  const shown = command ? (Object.keys(given).length > 0 ? given : undefined) : payload;
  const target = entity === undefined ? '' : ` to ${scene.nameOf(entity)}`;
  const text = shown === undefined ? '' : `: ${textOf(scene.withRefs(shown, command?.entities))}`;
  return {
    kind: 'send',
    time,
    player,
    label: eventLabel(event) + target + text,
    event: event.name,
    entity,
    payload: encodeValue(payload),
    isInput: (command && isOwnInput(command, given)) || undefined,
  };
}

export function changesNothing({ changes, despawned, runs, children }: TracedStep): boolean {
  const lists = runs.flatMap((run) => [run.changes, run.rolls, run.scheduled, run.unscheduled]);
  return [changes, despawned, ...lists].every(({ length }) => length === 0) && children.every(changesNothing);
}

/** The move for a frame in which only timers fired. */
export function describeWait({ steps }: TracedCall, due: number): Move {
  const events = steps.flatMap(({ children }) => children.flatMap(({ event }) => event ?? []));
  const own = events.filter((event) => !isInternal(event) && !event.name.startsWith('knockon'));
  const names = [...new Set(own.map(({ name }) => name))].join(', ');
  return { kind: 'wait', time: timeAfter(due), label: names ? `Timer: ${names}` : 'Timer' };
}
