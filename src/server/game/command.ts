import type { StandardSchemaV1 } from '@standard-schema/spec';
import { checkArgument, checkOptions } from '../../common/checks';
import { type Shape, isShape } from '../../common/entity-shape';
import type { EntitiesOption, Unbranded, WithoutEntities } from '../../common/entity-shape-types';
import { type AnyEvent, type Payload, isDefinition } from '../../index';
import type { Unstamped } from '../../protocol/messages';

type Stamped = AnyEvent<{ readonly player: string }> & { readonly sendable: true };

type Options<E extends Stamped> = EntitiesOption<Unstamped<Payload<E>>>;

/** An event that players may send. Make it with `command`, and list it in a game's `commands`. */
export interface Command {
  readonly event: AnyEvent;
}

export interface CommandSpec extends Command {
  readonly schema: StandardSchemaV1;
  readonly entities?: Shape;
}

/**
 * Lets players send an event. The schema checks the payload; then the host turns the sender's aliases into
 * entities and sets the payload's `player` to the sender. Whose turn it is, is for your systems to check.
 *
 * @example
 * const Play = globalEvent<{ player: string; card: Entity }>('Play');
 * command(Play, z.object({ card: z.number() }), { entities: { card: true } });
 */
export function command<E extends Stamped>(
  event: E & NoInfer<WithoutEntities<Unstamped<Payload<E>>>>,
  schema: StandardSchemaV1<unknown, NoInfer<Unbranded<Unstamped<Payload<E>>>>>,
): Command;
/** Lets players send an event. `entities` says where the entities are in its payload. */
export function command<E extends Stamped>(
  event: E,
  schema: StandardSchemaV1<unknown, NoInfer<Unbranded<Unstamped<Payload<E>>>>>,
  ...options: Record<never, never> extends Options<E>
    ? [options?: NoInfer<Options<E>>]
    : [options: NoInfer<Options<E>>]
): Command;
export function command(
  event: AnyEvent,
  schema: StandardSchemaV1,
  options: { entities?: unknown } = {},
): Command {
  checkArgument(isDefinition(event) && event.kind === 'event', 'command takes an event, then its schema.');
  const { name } = event;
  checkArgument(
    !name.startsWith('knockon:'),
    `${name} is built in, so players cannot send it. Define an event.`,
  );
  checkArgument(
    typeof schema?.['~standard']?.validate === 'function',
    `The command ${name} needs a Standard Schema, such as one from zod or valibot.`,
  );
  checkOptions(`command(${name})`, options, 'entities');
  checkArgument(
    !('entities' in options) || isShape(options.entities),
    `The entities of command(${name}) must be a shape.`,
  );
  return { event, schema, ...options } as Command;
}
