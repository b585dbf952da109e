import { type Entity, NO_ENTITY } from '../common/definition';
import { KnockonError, messageOf } from '../common/errors';
import { Name } from '../define/component';
import { storedValue } from '../store/net-changes';
import type { Engine } from './engine';

/** How many events a message lists from each end of a long chain. */
const SHOWN = 4;

/** An entity as errors show it: its id, after its `Name` if it has one. */
export function labelOf({ store }: Engine, entity: Entity): string {
  const name = entity === NO_ENTITY ? undefined : storedValue(store, entity, store.component(Name));
  return `${typeof name === 'string' ? name : ''}#${entity}`;
}

function show(chain: readonly string[]): string {
  const long = chain.length > SHOWN * 3;
  return (long ? [...chain.slice(0, SHOWN), '…', ...chain.slice(-SHOWN)] : chain).join(' > ');
}

/**
 * Adds to an error where it happened: the chain of events and, if one was running, the system.
 * `event` is the event being delivered, where that is not the step's own.
 */
export function locateError(
  engine: Engine,
  error: unknown,
  event?: string,
  system?: string,
  entity = NO_ENTITY,
): unknown {
  const ours = error instanceof KnockonError;
  if (ours ? error === engine.locatedError : system === undefined) return error;
  const chain = engine.queue.chain();
  if (event !== undefined) chain.push(event);
  const who = system === undefined ? '' : `System "${system}" failed. `;
  const at = entity === NO_ENTITY ? '' : ` at ${labelOf(engine, entity)}`;
  return (engine.locatedError = new KnockonError(
    ours ? error.code : 'system-threw',
    `${who}${messageOf(error)} (in ${show(chain)}${at})`,
    {
      cause: error,
      chain,
      ...(system !== undefined && { system }),
    },
  ));
}

/** Ends a cascade that has passed a limit, and names the events that repeat. */
export function refuseRunaway(
  engine: Engine,
  limit: 'maxDepth' | 'maxEvents' | 'memory',
  round?: readonly string[],
): never {
  const chain = engine.queue.chain();
  const recent = chain.slice(-1000);
  const repeats = round ?? recent.filter((name, at) => recent.indexOf(name) < at);
  const names = [...new Set(repeats.length > 0 ? repeats : recent.slice(-SHOWN))];
  const [passed, option] =
    limit === 'memory'
      ? ['the memory that maxEvents allows', 'maxEvents above 10,000,000']
      : [`${limit} (${engine[limit]})`, limit];
  throw (engine.locatedError = new KnockonError(
    'runaway',
    `A cascade passed ${passed} and was rolled back. It repeats ${names.join(', ')}. ` +
      `Give that loop an end, or raise ${option}.`,
    { chain },
  ));
}
