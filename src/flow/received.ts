import { type AnyEvent, resource } from '../index';

// What a replica and `knockon/flow` both know. A client imports nothing else from this folder.

/** The name of the event that answers a prompt, and of the command that asks a host to send it. */
export const ANSWER = 'knockon/Answer';

/** An option that is not on offer, and the reason that answering with it gives. */
export interface Refusal<Option = unknown> {
  readonly option: Option;
  readonly reason: string;
}

/** What a player may know of a prompt, but for its choice. */
export interface PromptFields<Option = unknown, About = unknown> {
  /** It stays the same while the prompt is open. On a replica, it means something only to that viewer. */
  readonly id: number;
  /** The step that asked. A `chooseValue` is a `choose` that has `anyValue`. */
  readonly kind: 'choose' | 'chooseMany' | 'chooseNumber';
  /** The player who must answer. */
  readonly by: string;
  /** What can be picked. For `chooseNumber` it is empty, and for `chooseValue` it holds the samples. */
  readonly options: readonly Option[];
  /** The fewest and the most picks. For `chooseNumber`, the lowest and the highest number. */
  readonly min: number;
  readonly max: number;
  /** What the prompt is for. */
  readonly about: About;
  /** The `elapsed` at which it will be answered automatically, if it is under a clock that counts time. */
  readonly deadline: number | undefined;
  /** Only with `showRefused`: the options that the rules rejected, each with the reason. */
  readonly refused?: readonly Refusal<Option>[];
  /** Only for a `chooseValue`: the answer may be any value that its schema accepts. */
  readonly anyValue?: true;
}

/** A prompt as a host sends it, with the name of its choice. */
export interface SentPrompt extends PromptFields {
  readonly choice: string;
  /**
   * It is the same for the viewer's prompts that all close when one of them is answered, and absent if there are no
   * others. It is the id of the first of them.
   */
  readonly race?: number;
}

export interface ReceivedPrompt extends SentPrompt {
  /** The marker of the choice, if the client has listed it. */
  readonly marker: AnyEvent | undefined;
}

/** On a replica: its viewer's open prompts, in order. */
export const ReceivedPrompts = resource<readonly ReceivedPrompt[]>('knockon/Prompts');
