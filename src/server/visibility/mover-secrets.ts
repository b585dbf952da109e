import { identical } from '../../common/identical';
import type { AnyComponent, AnyResource, Definition, Entity, Reader } from '../../index';
import type { Effects } from '../../internal';
import type { ViewPatch } from '../../protocol/view';
import type { ShareSpec } from '../game/share';
import { referencesIn } from './references';
import type { ViewerUpdate } from './viewer-update';

/** A move whose player may want to take it back. */
export interface WatchedMove {
  readonly player: string;
  readonly effects: Effects;
  /** Whether it matters that a hidden value of this kind changed. */
  readonly counts: (definition: Definition) => boolean;
}

const describe = ({ name }: Definition, entity: Entity | undefined): string =>
  entity === undefined ? name : `${name} of #${entity}`;

/** Finds the first way in which a move showed or changed something that was hidden from its player. */
export class MoverSecrets {
  #reason: string | undefined;

  constructor(
    private readonly world: Reader,
    private readonly shares: ReadonlyMap<Definition, ShareSpec>,
    private readonly move: WatchedMove,
    private readonly mover: () => ViewerUpdate,
  ) {}

  /** Looks at a patch that any viewer will get. */
  look(viewer: ViewerUpdate, { spawn = [], set = [], link = [], setResource = [] }: ViewPatch): void {
    for (const [alias, values] of spawn) {
      this.#reason ??= this.#checkEntity(viewer, viewer.state.entityOf(alias)!);
      for (const [name] of values) this.#reason ??= this.#checkValue(viewer, alias, name);
    }
    for (const [alias, name] of set) this.#reason ??= this.#checkValue(viewer, alias, name);
    for (const [alias, name] of link) this.#reason ??= this.#checkValue(viewer, alias, name);
    for (const [name] of setResource) this.#reason ??= this.#checkValue(viewer, undefined, name);
  }

  /** Call it after the last patch. */
  reason(): string | undefined {
    if (this.#reason !== undefined) return this.#reason;
    const { player, effects, counts } = this.move;
    for (const { definition, entity, isNew, isDerived } of effects.values) {
      if (isNew || isDerived || !counts(definition) || this.#sawWhole(this.shares.get(definition), entity))
        continue;
      return `it changed ${describe(definition, entity)}, which ${player} could not see whole. If that is no secret, list it in undo.ignore`;
    }
    return undefined;
  }

  #checkEntity(viewer: ViewerUpdate, entity: Entity): string | undefined {
    const isKnown = viewer.aliases.knew(entity) || this.mover().aliases.knew(entity);
    if (isKnown || !this.move.effects.existed(entity)) return undefined;
    return `it showed #${entity}, which was hidden from ${this.move.player}`;
  }

  #checkValue(viewer: ViewerUpdate, alias: Entity | undefined, name: string): string | undefined {
    const { state } = viewer;
    const entity = state.entityOf(alias);
    const slot = state.sent!.visible.slotsOf(entity).find(({ share }) => share.definition.name === name)!;
    const { share, seen, shown } = slot;
    const write = this.move.effects.writeTo(share.definition, entity);
    if (write?.isNew) return undefined;
    // A value that the viewer saw and that was written is judged only as a change. A stale reference shows less.
    const had = viewer.saw(share, entity);
    if (
      had &&
      (write || !share.redact || identical(had.value, seen!.value) || identical(had.value, shown!.value))
    )
      return undefined;
    const mover = this.mover();
    const known = mover.saw(share, entity);
    if (known && identical(known.value, seen!.value)) return undefined;
    // A `redact` may make its result from anything in the world, so the mover learns from any change in their own.
    if (viewer !== mover && this.#sawWhole(share, entity)) return undefined;
    const isComputed = had && !identical(seen!.value, this.#valueOf(share.definition, entity));
    if (isComputed && !this.move.counts(share.definition)) return undefined;
    return `it showed ${describe(share.definition, entity)}, which was hidden from ${this.move.player}`;
  }

  /** Whether the mover was sent a value just as it was, and could see each entity in it. */
  #sawWhole(share: ShareSpec | undefined, entity: Entity | undefined): boolean {
    const mover = this.mover();
    const seen = share && mover.saw(share, entity);
    if (!seen) return false;
    const { effects } = this.move;
    const write = effects.writeTo(share.definition, entity);
    const value = write ? write.first : this.#valueOf(share.definition, entity);
    if (!identical(seen.value, value)) return false;
    if (share.entities === undefined) return true;
    const isHidden = (one: Entity): boolean => !mover.aliases.knew(one) && effects.existed(one);
    return !referencesIn(value, share.entities).some((reference) => isHidden(reference.entity));
  }

  #valueOf(definition: Definition, entity: Entity | undefined): unknown {
    const { world } = this;
    return entity === undefined
      ? world.resource(definition as AnyResource)
      : world.get(entity, definition as AnyComponent);
  }
}
