import { useLayoutEffect, useMemo, useReducer } from 'preact/hooks';
import { type Replica, createDisplay } from '../../client/index';
import { prompts } from '../../flow/index';
import { type Boards, CellFinder, boardsOf } from './boards';
import { EventLog } from './event-log';
import { type Area, areasOf } from './groups';
import { type Question, questionOf } from './question';
import type { Scene } from './scene';

export interface Seat {
  /** Moves go through this display, which leaves out a prompt once it has been answered. */
  readonly sender: Replica;
  readonly log: EventLog;
  readonly boards: Boards;
  readonly areas: readonly Area[];
  readonly questions: readonly Question[];
}

/** Follows a scene's replica, and renders again when it changes. */
export function useSeat(scene: Scene): Seat {
  const { replica } = scene;
  const [, render] = useReducer<number, void>((count) => count + 1, 0);
  const { sender, log, finder } = useMemo(() => {
    const log = new EventLog(scene);
    log.catchUp();
    const sender = replica.status === 'closed' ? replica : createDisplay(replica);
    return { sender, log, finder: new CellFinder() };
  }, [scene]);

  useLayoutEffect(() => {
    if (sender === replica) return undefined;
    const stops = [
      ...log.events.map((event) =>
        replica.on(event, (payload, entity) => log.add({ event, payload, entity })),
      ),
      replica.onStatus((status) => status === 'connected' && log.catchUp()),
      replica.onCommit(() => {
        scene.forgetDead();
        render();
      }),
      sender.onActivity(() => render()),
      () => sender.close(),
    ];
    return () => stops.forEach((stop) => stop());
  }, [sender]);

  const view = useMemo(() => {
    const boards = boardsOf(scene);
    const questions = prompts(replica).map((prompt) => questionOf(prompt, scene, boards, finder));
    return { boards, questions, areas: areasOf(scene) };
  }, [scene, replica.frame]);

  return { sender, log, ...view };
}
