import { sameItems } from '../../common/same-items';
import type { FlowHosting } from '../../flow/hosting';
import type { StoredPrompt } from '../../flow/state';
import type { Entity, Reader } from '../../index';
import type { PendingChanges } from './pending-changes';
import { referencesIn } from './references';
import type { UndoLog } from './undo-log';

/** A prompt, and the entities in its `about` that have been forgotten since it opened. Stored matches hold it. */
export type AboutRecord = readonly [prompt: Entity, forgotten: readonly Entity[]];

const NONE: readonly Entity[] = [];

/**
 * The entities that each prompt's `about` must no longer show. If it followed one to its next alias, it would tell
 * where a shuffled card went. It covers the prompts that have no options, and those of a player with no seat.
 */
export class ForgottenAbout {
  readonly #byPrompt: Map<Entity, readonly Entity[]>;

  /** Records are oldest first. */
  constructor(
    private readonly hosting: FlowHosting | undefined,
    private readonly world: Reader,
    records: readonly AboutRecord[],
  ) {
    this.#byPrompt = new Map(records);
  }

  of(prompt: Entity): readonly Entity[] {
    return this.#byPrompt.get(prompt) ?? NONE;
  }

  records(): AboutRecord[] {
    return [...this.#byPrompt].filter(([prompt]) => this.world.isAlive(prompt));
  }

  /** For each open prompt, the entities in its `about` that are forgotten, or that its player does not see there. */
  masks(isShown: (player: string, prompt: Entity, entity: Entity) => boolean): AboutRecord[] {
    return this.#references().map(({ prompt, by, entities }) => {
      const hidden = entities.filter((entity) => !isShown(by, prompt, entity));
      return [prompt, [...new Set([...this.of(prompt), ...hidden])]];
    });
  }

  /** Takes these records in place of all others, since an undo lets ids be used again. Returns those that changed. */
  replace(records: readonly AboutRecord[], undo: UndoLog): AboutRecord[] {
    const all = new Map([...this.#byPrompt.keys()].map((prompt) => [prompt, NONE]));
    for (const [prompt, entities] of records) all.set(prompt, entities);
    const changed = [...all].filter(([prompt, entities]) => !sameItems(entities, this.of(prompt)));
    for (const [prompt, entities] of changed) undo.set(this.#byPrompt, prompt, entities);
    return changed;
  }

  /** Returns the records that changed. */
  update({ timeline, forgotten, undo }: PendingChanges): AboutRecord[] {
    const { hosting, world } = this;
    if (hosting === undefined || forgotten.size === 0) return [];
    const openedAt = new Map<unknown, number>();
    const forgottenAt = new Map<Entity, number>();
    timeline.forEach((change, at) => {
      if (change.kind === 'forget') forgottenAt.set(change.entity, at);
      else if (change.kind === 'set' && change.definition === hosting.AskedBy && !openedAt.has(change.entity))
        openedAt.set(change.entity, at);
    });
    for (const prompt of this.#byPrompt.keys())
      if (!world.isAlive(prompt)) undo.delete(this.#byPrompt, prompt);

    const changed: AboutRecord[] = [];
    for (const { prompt, entities: named } of this.#references()) {
      const entities = new Set(this.of(prompt));
      for (const entity of named)
        if ((forgottenAt.get(entity) ?? -1) > (openedAt.get(prompt) ?? -1)) entities.add(entity);
      if (entities.size > this.of(prompt).length) changed.push([prompt, [...entities]]);
    }
    for (const [prompt, entities] of changed) undo.set(this.#byPrompt, prompt, entities);
    return changed;
  }

  /** The entities in the `about` of each open prompt. It reads what is stored, since `prompts` might run the trials. */
  #references(): { prompt: Entity; by: string; entities: Entity[] }[] {
    const found = [];
    for (const [prompt, stored] of this.hosting ? this.world.query(this.hosting.PromptState) : []) {
      const { choice, by, about } = stored as StoredPrompt;
      const shape = choice.choice.aboutEntities;
      if (shape) found.push({ prompt, by, entities: referencesIn(about, shape).map(({ entity }) => entity) });
    }
    return found.sort((a, b) => a.prompt - b.prompt);
  }
}
