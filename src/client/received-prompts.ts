import { type ReceivedPrompt, ReceivedPrompts, type SentPrompt } from '../flow/received';
import { type AnyEvent, type Definition, decodeValue } from '../index';
import type { Update, WholeView } from '../protocol/messages';
import type { WorldView } from '../protocol/view';

/** A definition, or a choice from `knockon/flow`. */
export type Listable = Definition | { readonly kind: 'choice'; readonly name: string };

/** A choice is not a definition, but has one that represents it. */
export function definitionOf(listed: Listable): Definition {
  return listed?.kind === 'choice' ? (listed as Listable & { marker: Definition }).marker : listed;
}

/** Turns the prompts in a message into a resource, so that they change in one commit with all the rest. */
export class PromptReader {
  readonly #markers = new Map<string, AnyEvent>();

  constructor(private readonly definitions: readonly Definition[]) {
    for (const one of definitions as readonly (AnyEvent & { choice?: Listable })[])
      if (one.choice !== undefined) this.#markers.set(one.choice.name, one);
  }

  view({ prompts, ...view }: WholeView): WorldView {
    if (prompts !== undefined) view.resources.set(ReceivedPrompts.name, this.#read(prompts));
    return view;
  }

  update({ prompts, patch, events, parts }: Update): Update {
    if (prompts !== undefined) (patch.setResource ??= []).push([ReceivedPrompts.name, this.#read(prompts)]);
    return { patch, events, parts };
  }

  #read(text: string): ReceivedPrompt[] {
    const sent = decodeValue(text, { definitions: this.definitions }) as SentPrompt[];
    // They are new, so they need no copy.
    return sent.map((prompt) => Object.assign(prompt, { marker: this.#markers.get(prompt.choice) }));
  }
}
