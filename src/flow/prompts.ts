import type { CommandOutcome, Replica } from '../client/index';
import { expectThat } from '../common/checks';
import { expectWorld } from '../common/wrong-world';
import {
  type Entity,
  KnockonError,
  type Outcome,
  type Reader,
  type World,
  equalValues,
  index,
} from '../index';
import { runAt, worldOf } from '../internal';
import { checkPrompt } from './check-state';
import type { Choice, ChoiceMarker } from './choice';
import type { Offers } from './offers';
import { type PromptFields, type ReceivedPrompt, ReceivedPrompts } from './received';
import { Answer, Changing, PromptState, type StoredPrompt, isListed } from './state';

/** The offers of each world that has run a flow. A client reads prompts too, and should not load the code behind them. */
export const offersOf = new WeakMap<World, Offers>();

/** A question that a flow is waiting for a player to answer. */
export interface Prompt<Option = unknown, About = unknown> extends PromptFields<Option, About> {
  /** The definition itself. Use its `is` to narrow the prompt's type. */
  readonly choice: Choice;
}

const ByPlayer = index('knockon/Prompt by player', PromptState, ({ by }) => by);

/** Up to this many prompts, reading them all costs less than keeping an index up to date. */
const FEW = 16;

function offersIn(reader: Reader): Offers | undefined {
  const world = worldOf(reader);
  return world && offersOf.get(world);
}

const byId = (ids: Entity[]): Entity[] => (ids.length > 1 ? ids.sort((a, b) => a - b) : ids);

function fromReceived({ marker, race: _race, ...prompt }: ReceivedPrompt): Prompt {
  if (marker !== undefined)
    return { ...prompt, choice: (marker as ChoiceMarker).choice as unknown as Choice };
  const message = `The host asks the choice ${prompt.choice}, which this client does not know. List it in definitions.`;
  throw new KnockonError('unknown-definition', message);
}

/** The open prompts, or those of one player, in the order that they opened. */
export function prompts(source: Reader, player?: string | null): Prompt[] {
  expectWorld(
    typeof source?.query === 'function',
    'The source of prompts',
    'a world, a ctx or a replica',
    source,
  );
  expectThat(player == null || typeof player === 'string', 'A player', 'a name', player);
  const open = offersIn(source)?.prompts ?? source.query(PromptState);
  if (open.size > 0 || !source.hasResource(ReceivedPrompts))
    return storedPrompts(source, player, isListed, open);
  return receivedPrompts(source, player);
}

/** Those of `prompts` that pass a test. Most lists pass whole, and bots ask very often, so those are not copied. */
export function promptsWhere(
  test: (prompt: Prompt) => boolean,
  source: Reader,
  player?: string | null,
): Prompt[] {
  const open = prompts(source, player);
  return open.every(test) ? open : open.filter(test);
}

function receivedPrompts(source: Reader, player: string | null | undefined): Prompt[] {
  const received = source.resource(ReceivedPrompts) as readonly ReceivedPrompt[];
  return [...received].filter(({ by }) => player === undefined || by === player).map(fromReceived);
}

/** The prompts in a world that pass a test, in the order that they opened. */
export function storedPrompts(
  world: Reader,
  player: string | null | undefined,
  isWanted: (prompt: StoredPrompt) => boolean,
  open = world.query(PromptState),
): Prompt[] {
  const many = player !== undefined && open.size > FEW;
  const ids = many ? world.lookup(ByPlayer, player as string) : byId(open.entities());
  const offers = offersIn(world);
  const found: Prompt[] = [];
  for (const id of ids) {
    let stored = checkPrompt(world.get(id, PromptState));
    if (player !== undefined && stored.by !== player) continue;
    if (offers !== undefined) stored = offers.current(id, stored);
    if (!isWanted(stored)) continue;
    const { kind, choice, by, options, min, max, about, deadline, refused, anyValue } = stored;
    const prompt: Prompt = {
      id,
      kind,
      choice: choice.choice as unknown as Choice,
      by,
      options,
      min,
      max,
      about,
      deadline,
    };
    found.push(anyValue ? { ...prompt, anyValue } : refused ? { ...prompt, refused } : prompt);
  }
  return found;
}

/**
 * Brings the prompts up to date for `time`, and says whether any changed. Each transaction does that by itself, but
 * time may have passed since the last one, and a loaded world may have other rules.
 */
export function updatePrompts(world: World, time = world.elapsed): boolean {
  if (world.query(Changing).size === 0) return false;
  const before = prompts(world);
  try {
    if (world.simulate(() => !runAt(world, time).ok || equalValues(prompts(world), before))) return false;
  } catch {
    // The next transaction meets the same error, and has a caller to tell.
    return false;
  }
  return runAt(world, time).ok;
}

/**
 * Answers a prompt, and runs its flow up to the next waits, as one transaction. If that is rejected, the answer has
 * changed nothing and the prompt is still open. Its options are then updated, if they were out of date.
 *
 * @example
 * const [prompt] = prompts(world, 'ann');
 * answer(world, prompt, prompt.options[0]);
 */
export function answer<Option>(
  world: World,
  prompt: Prompt<Option>,
  ...picks: readonly NoInfer<Option>[]
): Outcome<unknown>;
export function answer<Option>(
  replica: Replica,
  prompt: Prompt<Option>,
  ...picks: readonly NoInfer<Option>[]
): Promise<CommandOutcome>;
export function answer<Option>(
  source: World | Replica,
  prompt: Prompt<Option>,
  ...picks: readonly NoInfer<Option>[]
): Outcome<unknown> | Promise<CommandOutcome>;
export function answer(source: World | Replica, prompt: Prompt, ...picks: unknown[]): unknown {
  const isSource = typeof source?.send === 'function' && typeof source.onCommit === 'function';
  expectWorld(isSource, 'The source of answer', 'a world or a replica', source);
  expectThat(typeof prompt?.id === 'number', 'The prompt to answer', 'one that prompts gave', prompt);
  const id = prompt.id as Entity;
  // No prompt has the id 0, so it is rejected as closed, and a transaction around it fails too.
  const closed = 0 as Entity;
  // Each player's prompts are numbered separately.
  if (!('simulate' in source))
    return source.send(Answer, { prompt: prompt.by === source.viewer ? id : closed, picks });
  // An id can come back after a simulation or an undo, for another question.
  const sameChoice = (source.get(id, PromptState)?.choice.choice as unknown) === prompt.choice;
  const outcome = source.send(Answer, { player: prompt.by, prompt: sameChoice ? id : closed, picks });
  // An offer that was saved under other rules might otherwise refuse every answer for ever.
  if (!outcome.ok && source.has(id, Changing)) updatePrompts(source);
  return outcome;
}
