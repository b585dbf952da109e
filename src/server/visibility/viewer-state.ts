import { UNSEEN } from '../../common/entity-shape';
import type { Entity } from '../../index';
import type { Viewer, WholeView } from '../../protocol/messages';
import { hostingOf } from '../game/flows';
import type { Game } from '../game/game';
import { SentView } from './sent-view';
import type { UndoLog } from './undo-log';
import { ViewerPrompts } from './viewer-prompts';
import type { VisibleState } from './visible-state';

/** An entity and its new alias, or `UNSEEN` if it has lost the one it had. */
export type AliasChange = readonly [entity: Entity, alias: Entity];

/** What one viewer knows of a match between commits, and the aliases that they know it by. */
export class ViewerState {
  /** Aliases count up, and none is given twice. */
  lastAlias = 0;
  /** For each visible entity. */
  readonly aliases = new Map<Entity, Entity>();
  /** Only for a player of a game with flows. */
  readonly prompts: ViewerPrompts | undefined;
  readonly #entities = new Map<unknown, Entity>();
  #sent: SentView | undefined;

  constructor(
    private readonly game: Game<never>,
    readonly viewer: Viewer,
  ) {
    const hosting = hostingOf(game);
    this.prompts = hosting && viewer !== null ? new ViewerPrompts(hosting, viewer) : undefined;
  }

  /** There is none before the first update. */
  get sent(): SentView | undefined {
    return this.#sent;
  }

  /** What a client is sent when it joins. */
  wholeView(): WholeView {
    const view = this.#sent!.whole(this.aliases);
    return this.prompts ? { ...view, prompts: this.prompts.text } : view;
  }

  entityOf(alias: unknown): Entity | undefined {
    return this.#entities.get(alias);
  }

  setAlias(entity: Entity, alias: Entity): void {
    this.#entities.delete(this.aliases.get(entity));
    this.aliases.delete(entity);
    if (alias === UNSEEN) return;
    this.aliases.set(entity, alias);
    this.#entities.set(alias, entity);
    this.lastAlias = Math.max(this.lastAlias, alias);
  }

  changeAlias(entity: Entity, alias: Entity, undo: UndoLog): void {
    const [old, lastAlias] = [this.aliases.get(entity) ?? UNSEEN, this.lastAlias];
    undo.add(() => {
      this.setAlias(entity, old);
      this.lastAlias = lastAlias;
    });
    this.setAlias(entity, alias);
  }

  /** Follows a visible state that was made anew. */
  restart(visible: VisibleState, undo: UndoLog): SentView {
    const last = this.#sent;
    undo.add(() => (this.#sent = last));
    this.#sent = new SentView(visible, this.game.shares);
    this.#sent.begin((entity) => this.aliases.get(entity) ?? UNSEEN);
    return this.#sent;
  }
}
