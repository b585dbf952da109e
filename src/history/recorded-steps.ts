import type { Definition } from '../common/definition';
import { type Fields, copy } from '../common/plain-data';
import type { World } from '../define/world';
import { TRANSACTION } from '../dispatch/transaction';
import { writeCompactPatch } from '../persistence/compact-patch';
import { field } from '../persistence/envelope';
import { flattenValue } from '../persistence/flatten';
import { makePatch } from '../persistence/patch';
import { COMPACT, hasLongLog } from '../persistence/patch-stream';
import { formatOfTimers } from '../persistence/saved-state';
import { type StoredPart, writeList } from '../persistence/stored-list';
import { commitRecord } from '../store/commit-record';
import { engineOf } from '../world/internals';
import { type RecordedCall, describeCall, setsUp } from './recorded-calls';

/** Whether the world that replays a recording will have this definition. */
type IsKnown = (definition: Definition) => boolean;

/** A copy of a call's arguments as they are now, unless they are not plain data. */
function keep(call: RecordedCall | undefined): RecordedCall | undefined {
  try {
    return call?.map((arg) => copy(arg, { name: 'argument' })) as RecordedCall | undefined;
  } catch {
    return undefined;
  }
}

function namesOnlyKnown(calls: unknown, isKnown: IsKnown): boolean {
  let areKnown = true;
  flattenValue('recording', calls, { onDefinition: (definition) => (areKnown &&= isKnown(definition)) });
  return areKnown;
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
 * Calls `listener` at each commit, with the fields of a recording's step: the calls, or else the changes. Returns a
 * function to stop.
 */
export function onStep(world: World, listener: (parts: StoredPart[]) => void, isKnown?: IsKnown): () => void {
  const engine = engineOf(world);
  const calls: (RecordedCall | undefined)[] = [];
  /** For each open call, how many there were before it. */
  const floors: number[] = [];
  /** A commit that follows no call, as when `runAt` puts the clock back, can only be kept as its changes. */
  let isCall = false;

  return engine.observeCalls({
    begin(action, entity, payload) {
      if (engine.simulations > 0) return;
      floors.push(calls.length);
      if (action !== TRANSACTION) calls.push(keep(describeCall(action, entity, payload)));
    },
    end(outcome) {
      if (engine.simulations > 0) return;
      const floor = floors.pop()!;
      isCall = outcome?.ok === true;
      if (!isCall) calls.length = floor;
    },
    commit() {
      const made = calls.splice(0);
      const whole = isCall && made.every(Boolean) && (!isKnown || namesOnlyKnown(made, isKnown));
      isCall = false;
      const kept = whole ? made : made.filter(setsUp);
      const parts =
        whole || kept.length > 0
          ? [writeList('recording', 'calls', kept, kept.some(needsFormat2) ? 2 : 1)]
          : [];
      if (!whole && commitRecord(engine.store).values.some(hasLongLog)) {
        parts.push(field('compact', writeCompactPatch(engine).text, COMPACT));
      } else if (!whole) {
        const patch = makePatch(engine);
        parts.push(writeList('recording', 'changes', patch, formatOfTimers(patch)));
      }
      listener(parts);
    },
  });
}
