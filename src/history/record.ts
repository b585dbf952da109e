import { checkOptions, expectThat } from '../common/checks';
import type { World } from '../define/world';
import { field, formatOf, writeEnvelope } from '../persistence/envelope';
import { captureWithinMemory, checksum, writeSave } from '../persistence/save';
import { type StoredPart, writeNames } from '../persistence/stored-list';
import { engineOf } from '../world/internals';
import { onStep } from './recorded-steps';

/** Keeps the transactions that a world accepts. */
export interface Recorder {
  /** How many it has kept. */
  readonly length: number;
  /** The recording so far, for `replay`. */
  text(): string;
  /** Keeps no more. `text` still works. */
  stop(): void;
}

/** The options of `record`. */
export interface RecordOptions {
  /** How many transactions go to a checksum, which reads the whole world. The default is 1. */
  readonly checksumEvery?: number;
}

/** The text of a recording, from a save and the text of each step. `format` is the highest that a step needs. */
export function writeRecording(
  start: StoredPart,
  steps: readonly string[] = [],
  format = 1,
  disabled: readonly string[] = [],
  players?: readonly string[],
): string {
  return writeEnvelope(
    'recording',
    ...(players ? [writeNames('players', players)] : []),
    field('start', start.json, start.format),
    writeNames('disabled', disabled),
    field('steps', `[${steps.join(',\n')}]`, format),
  );
}

/**
 * Starts to record a world from its present state. A transaction is kept as its calls. One that cannot be made
 * again from data (a `run`, an undo, a `load`, a payload that is not plain data) is kept as the changes it made.
 */
export function record(world: World, options: RecordOptions = {}): Recorder {
  checkOptions('record', options, 'checksumEvery');
  const { checksumEvery = 1 } = options;
  expectThat(
    Number.isSafeInteger(checksumEvery) && checksumEvery >= 1,
    'checksumEvery',
    'a whole number from 1 up',
    checksumEvery,
  );
  const engine = engineOf(world);
  engine.checkIdle('record');
  const start = writeSave(engine.features.version.value, captureWithinMemory(engine));
  const disabled = [...engine.systemRegistry.disabled.items.keys()].map(({ name }) => name).sort();
  const steps: string[] = [];
  let format = 1;

  const stop = onStep(world, (parts) => {
    if ((steps.length + 1) % checksumEvery === 0) parts.push(field('checksum', `"${checksum(world)}"`));
    format = Math.max(format, formatOf(parts));
    steps.push(`{${parts.map(({ json }) => json).join()}}`);
  });

  return {
    get length() {
      return steps.length;
    },
    text: () => writeRecording(start, steps, format, disabled),
    stop,
  };
}
