import { checkDefinition, expectThat } from '../common/checks';
import { type Shape, isShape } from '../common/entity-shape';
import type { EntitiesOption, WithoutEntities } from '../common/entity-shape-types';
import type { Refused } from '../common/immutable';
import { type AnyEvent, type Immutable, globalEvent } from '../index';
import type { Prompt } from './prompts';

/** A kind of question for players. `Option` is what they pick, and `About` is what they are told with it. */
export type Choice<Option = unknown, About = unknown> = {
  readonly kind: 'choice';
  /** Identifies it in prompts, errors and saves. */
  readonly name: string;
  /** For the compiler only: it does not exist at run time. */
  readonly '~types': { readonly option: Option; readonly about: About };
} & {
  // An intersection is compared member by member. As one interface, a `Choice<number>` would not be a `Choice`.
  /** Whether a prompt asks this question. It narrows the prompt's type. */
  is(prompt: Prompt | undefined): prompt is Prompt<Immutable<Option>, Immutable<About>>;
};

type AboutOption<About> = {
  readonly [K in keyof EntitiesOption<About> as 'aboutEntities']: EntitiesOption<About>[K];
};

type WithoutAboutEntities<About> =
  unknown extends WithoutEntities<About>
    ? unknown
    : Refused<'`about` holds an Entity. Say where with the `aboutEntities` option.'>;

/** Where the entities are in an option and in `about`, in the shapes that `share` takes. */
export type ChoiceOptions<Option, About> = EntitiesOption<Option> & AboutOption<About>;

/** A definition that represents a choice in stored values and in messages, and leads back to it. */
export type ChoiceMarker = AnyEvent & { readonly choice: ChoiceSpec };

export class ChoiceSpec {
  readonly kind = 'choice';
  readonly #marker: ChoiceMarker;

  constructor(
    readonly name: string,
    readonly entities: Shape | undefined,
    readonly aboutEntities: Shape | undefined,
  ) {
    const marker = globalEvent(`knockon/choice ${name}`);
    this.#marker = Object.defineProperty(marker, 'choice', { value: this }) as AnyEvent as ChoiceMarker;
  }

  /** Not a field, so that a prompt stays short when it is printed. */
  get marker(): ChoiceMarker {
    return this.#marker;
  }

  // A field, so that `prompts.find(Play.is)` works.
  readonly is = (prompt: Prompt | undefined): boolean => (prompt?.choice as unknown) === this;
}

/**
 * Defines a kind of question that flows can ask. If an option or `about` holds entities, say where.
 *
 * @example
 * const Play = choice<Entity>('Play', { entities: true });
 * const Bid = choice<number, { lot: string }>('Bid');
 */
export function choice<Option, About = undefined>(
  name: string & NoInfer<WithoutEntities<Option> & WithoutAboutEntities<About>>,
): Choice<Option, About>;
/** Defines a kind of question, and says where its entities are. */
export function choice<Option, About = undefined>(
  name: string,
  ...options: Record<never, never> extends ChoiceOptions<Option, About>
    ? [options?: NoInfer<ChoiceOptions<Option, About>>]
    : [options: NoInfer<ChoiceOptions<Option, About>>]
): Choice<Option, About>;
export function choice(name: string, options: { entities?: unknown; aboutEntities?: unknown } = {}): unknown {
  checkDefinition(name, options, 'entities, aboutEntities');
  for (const [key, shape] of Object.entries(options))
    expectThat(isShape(shape), `The ${key} of the choice ${name}`, 'a shape', shape);
  return new ChoiceSpec(name, options.entities as Shape, options.aboutEntities as Shape);
}
