import { AppendList, type List, isList, itemsOf } from '../common/append-list';
import { KnockonError } from '../index';
import type { Refusal } from './received';
import {
  FLOW_FORMAT,
  LOG_ENTRY,
  type SealedAnswer,
  type StoredFlow,
  type StoredPrompt,
  type StoredTask,
  PROCESS_FORMAT,
  type StoredPlace,
} from './state';
import { type StepKind, isPromptKind } from './step';
import { NONE } from './task';

// A save may have been damaged or edited. Its flows are checked here, before anything relies on their layout.

export function damaged(what: string): never {
  throw new KnockonError('bad-data', `The stored state of a flow is damaged: ${what}. Load an intact save.`);
}

const isListOrAbsent = (value: unknown): boolean => value === undefined || Array.isArray(value);

function areSealedAnswers(notes: List<SealedAnswer>): boolean {
  if (notes instanceof AppendList) return true;
  const isNote = (note: SealedAnswer): boolean =>
    Number.isInteger(note?.step) &&
    typeof note.by === 'string' &&
    (note.inside === undefined ||
      ((note.inside?.log === undefined || isList(note.inside.log)) && areSealedAnswers(note.inside?.sealed)));
  return Array.isArray(notes) && notes.every(isNote);
}

const isPlace = (place: StoredPlace): boolean =>
  typeof place === 'string' || (typeof place?.pool === 'string' && typeof place.of === 'number');

function arePlaces({ places = NONE, ranks = NONE }: StoredTask): boolean {
  if (!Array.isArray(places) || !Array.isArray(ranks)) return false;
  const isRank = (rank: unknown): boolean =>
    Array.isArray(rank) && typeof rank[0] === 'number' && typeof rank[1] === 'number';
  return (
    places.every(isPlace) && ranks.every(isRank) && (ranks.length === 0 || ranks.length === places.length)
  );
}

const WAITS_ON_ENTITY: readonly StepKind[] = ['until', 'waitFor', 'acquire', 'preempted'];

/** Whether a task that has no result has what it waits on. */
function hasWait({ kind, wait, alarm }: StoredTask): boolean {
  if (kind === 'flow' || kind === 'all' || kind === 'race') return wait === undefined;
  if (kind === 'autoAnswer' && wait === undefined) return alarm === undefined;
  const timed = kind === 'sleep' || kind === 'autoAnswer';
  const waits = timed || WAITS_ON_ENTITY.includes(kind) || isPromptKind(kind);
  return waits && Number.isInteger(wait) && (timed ? Number.isInteger(alarm) : alarm === undefined);
}

function isSound(task: StoredTask, previous: StoredTask | undefined): boolean {
  if (typeof task !== 'object' || task === null) return false;
  const { depth, kind, args, log, result, sealed } = task;
  const fits = previous
    ? Number.isInteger(depth) && depth >= 1 && depth <= previous.depth + 1
    : depth === 0 && kind === 'flow' && result === undefined;
  return (
    fits &&
    isListOrAbsent(args) &&
    arePlaces(task) &&
    (sealed === undefined || areSealedAnswers(sealed)) &&
    (log === undefined || (isList(log) && log.length % LOG_ENTRY === 0 && args !== undefined)) &&
    (result === undefined ? hasWait(task) : Array.isArray(result) && result.length === 1)
  );
}

/** Gives its tasks. */
export function checkState(state: StoredFlow): readonly StoredTask[] {
  if (state?.format > PROCESS_FORMAT) {
    const message = `A flow is in format ${state.format}, and this release reads up to ${PROCESS_FORMAT}. Upgrade Knockon.`;
    throw new KnockonError('newer-version', message);
  }
  if (!Number.isInteger(state?.format) || state.format < FLOW_FORMAT || !Number.isInteger(state.alarms))
    damaged('it has no format or no alarms');
  const tasks = itemsOf(state.tasks);
  if (!Array.isArray(tasks) || tasks.length === 0) damaged('it has no tasks');
  // A loaded log is an array of its own, so this state was made here.
  if (tasks[0]?.log === NONE || tasks[0]?.log instanceof AppendList) return tasks;
  for (let at = 0; at < tasks.length; at++)
    if (!isSound(tasks[at], at > 0 ? tasks[at - 1] : undefined))
      damaged(`task ${at + 1} does not have the layout of a task`);
  return tasks;
}

const areRefusals = (refused: readonly Refusal[]): boolean =>
  Array.isArray(refused) && [...refused].every((one) => typeof one?.reason === 'string');

export function checkPrompt(prompt: StoredPrompt | undefined): StoredPrompt {
  const sound =
    prompt?.choice?.choice !== undefined &&
    isPromptKind(prompt.kind) &&
    Array.isArray(prompt.options) &&
    (prompt.refused === undefined || areRefusals(prompt.refused)) &&
    Number.isInteger(prompt.min) &&
    Number.isInteger(prompt.max);
  return sound ? prompt : damaged('one of its prompts is missing, or does not have the layout of a prompt');
}
