import { checkOptions, expectThat } from '../common/checks';
import { type Fields, copy } from '../common/plain-data';
import type { World } from '../define/world';
import { TRANSACTION } from '../dispatch/transaction';
import { field, formatOf, writeEnvelope } from '../persistence/envelope';
import { makePatch } from '../persistence/patch';
import { captureWithinMemory, checksum, writeSave } from '../persistence/save';
import { formatOfTimers } from '../persistence/saved-state';
import { writeList, writeNames } from '../persistence/stored-list';
import { engineOf } from '../world/internals';
import { type RecordedCall, describeCall, setsUp } from './recorded-calls';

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

/** A copy of a call's arguments as they are now, unless they are not plain data. */
function keep(call: RecordedCall | undefined): RecordedCall | undefined {
  try {
    return call?.map((arg) => copy(arg, { name: 'argument' })) as RecordedCall | undefined;
  } catch {
    return undefined;
  }
}

/** Whether a reader of format 1 would refuse or misread a call: `advance`, a repeating timer or a link at a position. */
function needsFormat2(call: RecordedCall | undefined): boolean {
  const [method, ...args] = call!;
  if (method === 'schedule') return (args[0] as Fields).every !== undefined;
  if (method !== 'spawn' && method !== 'insert') return method === 'advance' || method === 'singleFrame';
  return args.some(
    (entry) => Array.isArray(entry) && (entry[2] as Fields | undefined)?.position !== undefined,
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
  const disabled = writeNames(
    'disabled',
    [...engine.systemRegistry.disabled.items.keys()].map(({ name }) => name).sort(),
  );
  const steps: string[] = [];
  let format = 1;
  const calls: (RecordedCall | undefined)[] = [];
  /** For each open call, how many there were before it. */
  const floors: number[] = [];

  const stop = engine.observeCalls({
    begin(action, entity, payload) {
      if (engine.simulations > 0) return;
      floors.push(calls.length);
      if (action !== TRANSACTION) calls.push(keep(describeCall(action, entity, payload)));
    },
    end(outcome) {
      if (engine.simulations > 0) return;
      const floor = floors.pop()!;
      if (!outcome?.ok) calls.length = floor;
    },
    commit(cause) {
      const made = calls.splice(0);
      const whole = cause === 'call' && made.every(Boolean);
      const kept = whole ? made : made.filter(setsUp);
      const parts =
        whole || kept.length > 0
          ? [writeList('recording', 'calls', kept, kept.some(needsFormat2) ? 2 : 1)]
          : [];
      if (!whole) {
        const patch = makePatch(engine);
        parts.push(writeList('recording', 'changes', patch, formatOfTimers(patch)));
      }
      if ((steps.length + 1) % checksumEvery === 0) parts.push(field('checksum', `"${checksum(world)}"`));
      format = Math.max(format, formatOf(parts));
      steps.push(`{${parts.map(({ json }) => json).join()}}`);
    },
  });

  return {
    get length() {
      return steps.length;
    },
    text: () =>
      writeEnvelope(
        'recording',
        field('start', start.json, start.format),
        disabled,
        field('steps', `[${steps.join(',\n')}]`, format),
      ),
    stop,
  };
}
