import { checkOptions, expectThat } from '../common/checks';
import { type Spec, declaresDerived, isDefinition } from '../common/definition';
import { KnockonError, messageOf } from '../common/errors';
import type { Fields } from '../common/plain-data';
import type { SystemSpec } from '../define/system';
import type { World } from '../define/world';
import { patchState } from '../persistence/apply-patch';
import { readCompactPatch } from '../persistence/compact-patch';
import { malformed, parseJson, resolverOf, revive } from '../persistence/encoding';
import { readEnvelope } from '../persistence/envelope';
import { readPatch } from '../persistence/patch';
import { restore } from '../persistence/restore';
import { captureWithinMemory, checksum, openSave, readState, save } from '../persistence/save';
import { type SavedState, checkParts, isText, listOf, maybe, shaped } from '../persistence/saved-state';
import { readList } from '../persistence/stored-list';
import { engineOf } from '../world/internals';
import { type RecordedCall, isCall, makeCall } from './recorded-calls';

/** A recording that is open on a world. */
export interface Replay {
  /** How many transactions the recording has. */
  readonly length: number;
  /** How many of them the world has been through. */
  readonly position: number;
  /** Takes the world to just after this many transactions. Going back starts again from the beginning. */
  seek(position: number): void;
}

/** With a patch, the calls are only those that changed the rules. */
interface RecordedStep {
  readonly calls: RecordedCall[];
  /** Gives the state after the step. */
  readonly patch: (() => SavedState) | undefined;
  readonly checksum: string | undefined;
}

interface Recording {
  readonly disabled: string[];
  readonly steps: { calls?: unknown; changes?: unknown; compact?: unknown; checksum?: string }[];
}

function nameOf({ calls, patch }: RecordedStep): string {
  if (patch !== undefined) return 'kept as its changes';
  const names = calls
    .slice(0, 3)
    .map(([method, ...args]) => `${method} ${args.find(isDefinition)?.name ?? ''}`);
  return names.map((name) => name.trim()).join(', ');
}

/** Why a replay may have diverged. */
function likelyCause(fields: Fields, steps: readonly RecordedStep[]): string {
  if (Object.keys(fields)[0] !== 'knockon' && (fields.start as Fields).stateHints === undefined)
    return 'Its keys were reordered, as a jsonb column does, and release 0.1.0 did not store their order. Use the original text.';
  const addsDerived = ([method, ...args]: RecordedCall): boolean =>
    (method === 'register' || method === 'addSystem') &&
    args.some((arg) => isDefinition(arg) && declaresDerived(arg as Spec));
  if (steps.some(({ calls }) => calls.some(addsDerived)))
    return 'It declares a derived value part of the way through, but a replay computes that from the start. Declare it before you call record.';
  return 'The rules have changed, or one of them uses Math.random, the clock or state outside the world.';
}

/**
 * Loads the start of a recording into a world and makes its calls again, up to the end or to `to`.
 * At the first transaction that is refused or gives another checksum, it throws with the code `diverged`,
 * and leaves the world there for you to look at.
 */
export function replay(world: World, recording: string, options: { readonly to?: number } = {}): Replay {
  checkOptions('replay', options, 'to');
  const engine = engineOf(world);
  engine.checkIdle('replay');
  const { systemRegistry } = engine;
  const resolve = resolverOf(engine.store.registry);
  const fields = readEnvelope('recording', parseJson('recording', recording));
  const { disabled, steps: listed } = checkParts<Recording>(
    'recording',
    { ...fields, disabled: readList('recording', fields, 'disabled') },
    {
      disabled: listOf(isText),
      steps: listOf(shaped({ checksum: maybe(isText) })),
    },
  );
  const start = readState(openSave(fields.start).nodes, resolve);
  const off = disabled.map((name) => resolve(`system ${name}`) as SystemSpec);
  const steps = listed.map((step, at): RecordedStep => {
    const [calls, changes] = ['calls', 'changes'].map((name) => readList('recording', step, name));
    let patch: RecordedStep['patch'];
    if (step.compact !== undefined) {
      // It is read now only to refuse a damaged one before the world changes.
      readCompactPatch(step.compact, resolve, start.head.seed);
      patch = () => afterCompact(step.compact);
    } else if (calls === undefined || changes !== undefined) {
      const whole = readPatch(changes, resolve);
      patch = () => patchState(captureWithinMemory(engine), [whole]);
    }
    const read = calls === undefined ? [] : revive('recording', calls, resolve);
    if (!listOf(isCall)(read)) malformed('recording', `call ${at + 1} is not one`);
    return { calls: read as RecordedCall[], patch, checksum: step.checksum };
  });
  const rules = systemRegistry.systemRecords.value;
  let position = 0;
  /** Whether the world is just where `position` says. */
  let isAtPosition = false;

  /** A compact patch edits values in place, and a captured state shares its flows' logs with the world. */
  function afterCompact(compact: unknown): SavedState {
    const before = readState(openSave(JSON.parse(save(world))).nodes, resolve);
    return patchState(before, [readCompactPatch(compact, resolve, before.head.seed)]);
  }

  function rewindToStart(): void {
    restore(engine, start, () => {
      systemRegistry.systemRecords.value = rules;
      for (const system of [...systemRegistry.disabled.items.keys()])
        systemRegistry.disabled.put(system, undefined);
      for (const system of off) systemRegistry.disabled.put(system, true);
    });
    position = 0;
  }

  /** Plays one step, and says what went wrong, if anything did. */
  function play({ calls, patch, checksum: expected }: RecordedStep): string | undefined {
    const after = patch?.();
    if (after === undefined || calls.length > 0) {
      const all = (): void => calls.forEach((call) => makeCall(world, call));
      const outcome = calls.length === 1 ? makeCall(world, calls[0]) : world.transaction(all);
      if (typeof outcome === 'object' && !outcome.ok) return `it was rejected (${outcome.reason})`;
    }
    if (after !== undefined) restore(engine, after);
    return expected === undefined || checksum(world) === expected ? undefined : 'the state after it differs';
  }

  function seek(to: number): void {
    const inRange = Number.isInteger(to) && to >= 0 && to <= steps.length;
    expectThat(inRange, 'A position', `a whole number from 0 to ${steps.length}`, to);
    if (!isAtPosition || to < position) rewindToStart();
    isAtPosition = false;
    while (position < to) {
      const step = steps[position++];
      const diverged = (why: string, cause?: unknown): KnockonError =>
        new KnockonError(
          'diverged',
          `The replay diverged at call ${position} of ${steps.length} (${nameOf(step)}): ${why}. ${likelyCause(fields, steps)}`,
          { cause },
        );
      let fault: string | undefined;
      try {
        fault = play(step);
      } catch (error) {
        throw diverged(`it threw (${messageOf(error)})`, error);
      }
      if (fault !== undefined) throw diverged(fault);
    }
    isAtPosition = true;
  }

  seek(options.to ?? steps.length);
  return {
    length: steps.length,
    get position() {
      return position;
    },
    seek,
  };
}
