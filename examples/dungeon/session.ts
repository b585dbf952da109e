import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { type Outcome, type World, formatTrace, load, save, trace, undoHistory } from 'knockon';
import { type Direction, Drink, Go, Wait } from './model';
import { narrate } from './view';

export const HELP =
  'arrows or hjkl: move   .: wait   p: potion\nu: undo   r: redo   s: save   o: open   e: explain   q: quit';

/** Gives a function that takes the name of a key, and returns what to tell the player. */
export function createSession(world: World, saveFile: string): (key: string) => string {
  const history = undoHistory(world);
  const news: string[] = [];
  narrate(world, (line) => news.push(line));
  let explanation: string | undefined;

  function takeTurn(act: () => Outcome<unknown>): string {
    const turn = trace(world, act);
    explanation = formatTrace(turn);
    return turn.value.ok ? news.splice(0).join('\n') : turn.value.reason;
  }

  function travel(verb: 'undo' | 'redo'): string {
    if (!history[verb]()) return `There is nothing to ${verb}.`;
    explanation = undefined;
    return verb === 'undo' ? 'Undone.' : 'Redone.';
  }

  function saveGame(): string {
    // A write that fails halfway must not cost the player the save before it.
    writeFileSync(`${saveFile}.part`, save(world));
    renameSync(`${saveFile}.part`, saveFile);
    return 'Saved.';
  }

  function openGame(): string {
    load(world, readFileSync(saveFile, 'utf8'));
    explanation = undefined;
    return 'Loaded.';
  }

  function withFile(verb: 'save' | 'open', act: () => string): string {
    try {
      return act();
    } catch (error) {
      if (!(error instanceof Error)) throw error;
      const absent = verb === 'open' && 'code' in error && error.code === 'ENOENT';
      if (absent) return `There is no save at ${saveFile}. Press s to make one.`;
      return `Could not ${verb} ${saveFile}, so the game goes on as it was.\n${error.message}`;
    }
  }

  const go = (direction: Direction) => () => takeTurn(() => world.send(Go, { direction }));
  const actions = new Map(
    Object.entries({
      ...{ up: go('north'), down: go('south'), left: go('west'), right: go('east') },
      ...{ k: go('north'), j: go('south'), h: go('west'), l: go('east') },
      '.': () => takeTurn(() => world.send(Wait)),
      p: () => takeTurn(() => world.send(Drink)),
      u: () => travel('undo'),
      r: () => travel('redo'),
      s: () => withFile('save', saveGame),
      o: () => withFile('open', openGame),
      e: () => explanation ?? 'Take a turn first.',
    }),
  );
  return (key) => actions.get(key)?.() ?? 'That key does nothing.';
}
