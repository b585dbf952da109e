import { identical } from '../../common/identical';
import { sameItems } from '../../common/same-items';
import { encodeValue } from '../../index';
import { type FlatParts, Placed, flattenParts } from '../../internal';
import type { EventMessage, Update, UpdatePart } from '../../protocol/messages';

/** A value lies within at most this many levels of an update, or of one of its parts. */
const VALUE_DEPTH = 6;

/** Writes the updates of one commit for `decodeValue`. Text is reused when a viewer gets the same values as the last one. */
export class UpdateEncoder {
  #last: { readonly update: Update; readonly text: string } | undefined;
  #values: readonly unknown[] = [];
  #flatValues: FlatParts = { text: '', places: [], end: 1 };
  #events: readonly EventMessage[] = [];
  #eventTexts: readonly string[] = [];

  /** The values of these shares are sent as they are, so viewers who get one get the very same object. */
  constructor(private readonly verbatimNames: ReadonlySet<string>) {}

  encode(update: Update): string {
    if (identical(update, this.#last?.update)) return this.#last!.text;
    return (this.#last = { update, text: this.#encode(update) }).text;
  }

  /**
   * Encoded text is a list whose items refer to each other by place. The verbatim values come right after the root, so
   * they have the same places for every viewer who gets them. The text depends on nothing but this update.
   */
  #encode(update: Update): string {
    const { prompts, parts } = update;
    const values: unknown[] = [];
    const placed: Placed[] = [];
    const take = (name: string, value: unknown): unknown => {
      if (typeof value !== 'object' || value === null || !this.verbatimNames.has(name)) return value;
      values.push(value);
      return placed[placed.push(new Placed()) - 1];
    };
    const own = withPlaces(update, take);
    const ownParts = parts?.map((part) => withPlaces(part, take));

    if (!sameItems(values, this.#values) || !parts !== !this.#last?.update.parts)
      [this.#values, this.#flatValues] = [values, flattenParts(values, 1, VALUE_DEPTH + (parts ? 2 : 0))];
    const common = this.#flatValues;
    placed.forEach((one, at) => (one.place = common.places[at]));
    const { text, places } = flattenParts([own.patch, own.events, prompts, ownParts], common.end, 1);
    const optional =
      (prompts === undefined ? '' : `,"prompts":${places[2]}`) + (parts ? `,"parts":${places[3]}` : '');
    return `[{"patch":${places[0]},"events":${places[1]}${optional}},${common.text}${common.text && ','}${text}]`;
  }

  /** Each event by itself, for a viewer's history. */
  encodeEvents(events: readonly EventMessage[]): readonly string[] {
    this.#eventTexts = events.map((event, at) =>
      identical(event, this.#events[at]) ? this.#eventTexts[at] : encodeValue(event),
    );
    this.#events = events;
    return this.#eventTexts;
  }
}

/** A copy in which each value is what `take` gives for it. */
function withPlaces(
  { patch, events }: UpdatePart,
  take: (name: string, value: unknown) => unknown,
): UpdatePart {
  const own = { ...patch };
  if (patch.set) own.set = patch.set.map(([alias, name, value]) => [alias, name, take(name, value)]);
  if (patch.spawn)
    own.spawn = patch.spawn.map(([alias, list]) => [
      alias,
      list.map(([name, value]) => [name, take(name, value)]),
    ]);
  if (patch.setResource)
    own.setResource = patch.setResource.map(([name, value]) => [name, take(name, value)]);
  return { patch: own, events: events.map(([name, payload, alias]) => [name, take(name, payload), alias]) };
}
