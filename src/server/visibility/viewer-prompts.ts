import { type Shape, UNSEEN, mapEntities } from '../../common/entity-shape';
import type { ChoiceSpec } from '../../flow/choice';
import type { FlowHosting } from '../../flow/hosting';
import type { Prompt } from '../../flow/prompts';
import type { Refusal, SentPrompt } from '../../flow/received';
import type { GivenPicks, StoredPrompt } from '../../flow/state';
import { type Entity, KnockonError, type Reader, encodeValue, equalValues } from '../../index';
import { resolveEntities } from '../connections/aliases';
import type { AliasOrder } from './alias-order';
import type { AliasOf } from './describe-arrivals';
import type { ForgottenAbout } from './forgotten-about';
import type { UndoLog } from './undo-log';

/** A prompt's entity, its id for the viewer, and the viewer's last alias when it opened. */
type PromptId = readonly [entity: number, id: number, lastAlias?: number];

/**
 * A player's last prompt id, their prompts that are on offer, and those with no options, whose id is 0. Stored
 * matches hold it. Release 0.2.0 did not write the last part.
 */
export type PromptRecord = readonly [
  player: string,
  last: number,
  open: readonly PromptId[],
  withheld?: readonly PromptId[],
];

interface OpenPrompt {
  readonly entity: Entity;
  readonly sent: SentPrompt;
  readonly shape: Shape | undefined;
  /** The world's own options, in the order of those sent. */
  readonly options: readonly unknown[];
}

type Writable<T> = { -readonly [K in keyof T]: T[K] };

const NONE: readonly Entity[] = [];
const NO_PROMPTS = /* @__PURE__ */ encodeValue([]);

const choiceOf = ({ choice }: Prompt): ChoiceSpec => choice as unknown as ChoiceSpec;

/** A value in aliases, and the entities that were in it. */
function translate(value: unknown, shape: Shape | undefined, aliasOf: AliasOf): [unknown, Entity[]] {
  const entities: Entity[] = [];
  const translated = mapEntities(value, shape, (place) => {
    if (typeof place !== 'number' || place === UNSEEN) return place;
    entities.push(place as Entity);
    return aliasOf(place as Entity);
  });
  return [translated, entities];
}

interface Option {
  readonly own: unknown;
  readonly sent: unknown;
  readonly aliases: readonly Entity[];
}

/** Options with no entity come first, and keep the game's order. The order of the rest follows from what is sent. */
function compareOptions(a: Option, b: Option): number {
  const at = a.aliases.findIndex((alias, place) => alias !== b.aliases[place]);
  if (at >= 0) return a.aliases[at] - (b.aliases[at] ?? 0);
  if (a.aliases.length < b.aliases.length) return -1;
  if (a.aliases.length === 0) return 0;
  const [first, second] = [encodeValue(a.sent), encodeValue(b.sent)];
  return first < second ? -1 : first > second ? 1 : 0;
}

function aboutOf(prompt: Prompt, forgotten: ForgottenAbout): unknown {
  const gone = new Set<unknown>(forgotten.of(prompt.id as Entity));
  if (gone.size === 0) return prompt.about;
  return mapEntities(prompt.about, choiceOf(prompt).aboutEntities, (one) => (gone.has(one) ? UNSEEN : one));
}

function toOption(own: unknown, shape: Shape | undefined, aliasOf: AliasOf): Option {
  const [sent, entities] = translate(own, shape, aliasOf);
  return { own, sent, aliases: entities.map((entity) => aliasOf(entity)) };
}

function optionsOf(prompt: Prompt, aliasOf: AliasOf): Option[] {
  const { name, entities: shape } = choiceOf(prompt);
  // Most choices offer no entities, and then the options keep their order.
  if (shape === undefined) return [...prompt.options].map((own) => ({ own, sent: own, aliases: NONE }));
  const options = [...prompt.options].map((own): Option => {
    const option = toOption(own, shape, aliasOf);
    const at = option.aliases.indexOf(UNSEEN);
    if (at < 0) return option;
    const message =
      `The choice ${name} offers #${translate(own, shape, aliasOf)[1][at]} to ${prompt.by}, who cannot see that entity. ` +
      'Share it with them while it is on offer, or leave it out of the options.';
    throw new KnockonError('server/unseen-option', message);
  });
  return options.sort(compareOptions);
}

/** A prompt without the refused options that hold an entity which the player cannot see. */
function withoutUnseen(prompt: Prompt, aliasOf: AliasOf): Prompt {
  const shape = choiceOf(prompt).entities;
  if (prompt.refused === undefined || shape === undefined) return prompt;
  const isSeen = ({ option }: Refusal): boolean => !toOption(option, shape, aliasOf).aliases.includes(UNSEEN);
  return { ...prompt, refused: [...prompt.refused].filter(isSeen) };
}

/** Refused options in aliases. They are put in order as the options are. */
function sentRefusals(
  refused: readonly Refusal[],
  shape: Shape | undefined,
  aliasOf: AliasOf,
): readonly Refusal[] {
  if (shape === undefined) return refused;
  return refused
    .map(({ option, reason }) => ({ ...toOption(option, shape, aliasOf), reason }))
    .sort(compareOptions)
    .map(({ sent, reason }) => ({ option: sent, reason }));
}

/**
 * One player's open prompts. They are not entities to that player, so no share and no command can reach them.
 * Their ids count this player's prompts alone, and none is given twice.
 */
export class ViewerPrompts {
  /** The prompts as they were last sent. */
  text = NO_PROMPTS;
  #last = 0;
  #ids: readonly PromptId[] = [];
  /** The prompts with no options and with entities in `about`. They are not known if an older release stored them. */
  #withheld: readonly PromptId[] | undefined = [];
  #open: readonly OpenPrompt[] = [];

  constructor(
    private readonly hosting: FlowHosting,
    private readonly player: string,
  ) {}

  record(): PromptRecord {
    return [this.player, this.#last, this.#ids, this.#withheld];
  }

  restore([, last, open, withheld]: PromptRecord): void {
    [this.#last, this.#ids, this.#withheld] = [last, open, withheld];
  }

  /** Whether a prompt's `about` may show this alias. It shows none that was given after the prompt opened. */
  mayShow(prompt: Entity, alias: Entity | undefined): boolean {
    return alias !== undefined && alias <= (this.#known().get(prompt)?.[2] ?? Infinity);
  }

  /** Has each prompt's `about` show the aliases that there are at the next refresh, as if it opened then. */
  renewAbout(undo: UndoLog): void {
    const record = this.record();
    const renew = (ids: readonly PromptId[]): PromptId[] => ids.map(([entity, id]) => [entity, id]);
    undo.add(() => this.restore(record));
    [this.#ids, this.#withheld] = [renew(this.#ids), this.#withheld && renew(this.#withheld)];
  }

  /** Tells `aliasOrder` which of the entities that become visible are in which prompt. */
  describe(world: Reader, aliasOrder: AliasOrder, aliasOf: AliasOf, forgotten: ForgottenAbout): void {
    const scan = (label: string, value: unknown, shape: Shape | undefined): void => {
      const [seen, entities] = translate(value, shape, aliasOf);
      entities
        .filter((entity) => aliasOrder.has(entity))
        .forEach((entity, place, [first]) => {
          aliasOrder.describe(entity, `${label} ${place} ${encodeValue(seen)}`);
          if (place > 0) aliasOrder.join(first, `${label} ${place}`, entity);
        });
    };
    const known = this.#known();
    const { isListed } = this.hosting;
    const prompts = this.#seenPrompts(world, isListed, aliasOf).filter(isListed);
    prompts.forEach((prompt, at) => {
      const { entities, aboutEntities } = choiceOf(prompt);
      for (const option of prompt.options) scan(`option of ${at}`, option, entities);
      for (const { option, reason } of prompt.refused ?? [])
        scan(`refused of ${at} ${reason}`, option, entities);
      // An earlier prompt shows no new alias, so it must not decide their order.
      if (!known.has(prompt.id)) scan(`about of ${at}`, aboutOf(prompt, forgotten), aboutEntities);
    });
  }

  /** Catches up with the world. Gives the text of the prompts and their record, each only if it has changed. */
  refresh(
    world: Reader,
    aliasOf: AliasOf,
    lastAlias: number,
    forgotten: ForgottenAbout,
    undo: UndoLog,
  ): { text?: string; record?: PromptRecord } {
    const { isListed } = this.hosting;
    const matters = (one: StoredPrompt): boolean => isListed(one) || !!one.choice.choice.aboutEntities;
    const all = this.#seenPrompts(world, matters, aliasOf);
    const withheldBefore = this.#withheld;
    if (all.length + this.#ids.length === 0 && withheldBefore?.length === 0) return {};
    const known = this.#known();
    const [record, before, open] = [this.record(), this.text, this.#open];
    undo.add(() => {
      this.restore(record);
      [this.text, this.#open] = [before, open];
    });
    const prompts = all.filter(isListed);
    this.#ids = prompts.map(({ id: entity }) => {
      const [, id, lastAliasThen = lastAlias] = known.get(entity) ?? [];
      return [entity, id || ++this.#last, lastAliasThen];
    });
    this.#withheld = all
      .filter((prompt) => !isListed(prompt) && choiceOf(prompt).aboutEntities !== undefined)
      .map(({ id: entity }) => [entity, 0, known.get(entity)?.[2] ?? (withheldBefore ? lastAlias : 0)]);
    const races = this.#races(world);
    this.#open = prompts.map((prompt, at): OpenPrompt => {
      const [entity, id, lastAliasThen] = this.#ids[at];
      const { kind, by, min, max, deadline, refused, anyValue } = prompt;
      const { name, entities: shape, aboutEntities } = choiceOf(prompt);
      const options = optionsOf(prompt, aliasOf);
      // If `about` followed an entity to its next alias, it would tell where a card went while it was hidden.
      const [about] = translate(aboutOf(prompt, forgotten), aboutEntities, (one) =>
        aliasOf(one) > lastAliasThen! ? UNSEEN : aliasOf(one),
      );
      const sent: Writable<SentPrompt> = {
        id,
        kind,
        choice: name,
        by,
        options: options.map(({ sent }) => sent),
        min,
        max,
        about,
        deadline,
      };
      if (refused !== undefined) sent.refused = sentRefusals(refused, shape, aliasOf);
      if (anyValue) sent.anyValue = true;
      if (races?.has(id)) sent.race = races.get(id);
      return { entity: entity as Entity, sent, shape, options: options.map(({ own }) => own) };
    });
    this.text = prompts.length > 0 ? encodeValue(this.#open.map(({ sent }) => sent)) : NO_PROMPTS;
    if (this.text !== before) return { text: this.text, record: this.record() };
    return equalValues(this.#withheld, withheldBefore) ? {} : { record: this.record() };
  }

  /**
   * The world's terms for an answer. The picks are only compared with what was sent, and go no further. Only the value
   * for a `chooseValue` goes on, to its schema.
   */
  resolve(
    id: number,
    picks: readonly unknown[],
    entityOf: (alias: unknown) => Entity | undefined,
  ): { readonly ok: true; readonly payload: GivenPicks } | { readonly ok: false; readonly reason: string } {
    const open = this.#open.find(({ sent }) => sent.id === id);
    if (open === undefined) return { ok: false, reason: 'knockon:closed-prompt' };
    const { entity, sent, shape, options } = open;
    const checked = this.hosting.checkPicks(sent, picks);
    if (!checked.ok) return checked;
    if (sent.anyValue) {
      const resolved = resolveEntities(checked.value, shape, entityOf);
      if (!resolved.ok) return resolved;
      const payload = { player: this.player, prompt: entity, picks: [resolved.value] };
      return { ok: true, payload: shape === undefined ? payload : { ...payload, aliased: checked.value } };
    }
    const chosen = sent.kind === 'chooseMany' ? (checked.value as unknown[]) : [checked.value];
    const own = (pick: unknown): unknown => options[sent.options.findIndex((one) => Object.is(one, pick))];
    return {
      ok: true,
      payload: {
        player: this.player,
        prompt: entity,
        picks: sent.kind === 'chooseNumber' ? chosen : chosen.map(own),
      },
    };
  }

  #seenPrompts(world: Reader, isWanted: (prompt: StoredPrompt) => boolean, aliasOf: AliasOf): Prompt[] {
    return this.hosting.storedPrompts(world, this.player, isWanted).map((one) => withoutUnseen(one, aliasOf));
  }

  /** The `race` of each prompt that has one, by its id. Only prompts that are on offer to this player count. */
  #races(world: Reader): Map<number, number> | undefined {
    if (this.#ids.length < 2) return undefined;
    const firstIds = new Map<object, number>();
    const races = new Map<number, number>();
    for (const [entity, id] of this.#ids) {
      const race = this.hosting.raceOf(world, entity as Entity);
      if (race === undefined) continue;
      const first = firstIds.get(race);
      if (first === undefined) firstIds.set(race, id);
      else races.set(first, first).set(id, first);
    }
    return races;
  }

  #known(): Map<number, PromptId> {
    const known = new Map<number, PromptId>();
    for (const list of [this.#ids, this.#withheld ?? []]) for (const one of list) known.set(one[0], one);
    return known;
  }
}
