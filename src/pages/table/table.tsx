/** @jsxImportSource preact */
import type { ComponentChildren, JSX } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import type { CommandOutcome, Replica } from '../../client/index';
import { answer, prompts } from '../../flow/index';
import type { Game } from '../../server/index';
import { aliasesInButtons } from './branch-texts';
import { Commands } from './commands';
import { DrawingContext } from './context';
import { Controls } from './controls';
import { aliasesInForms } from './entity-list';
import { useKeptFocus } from './focus';
import { Paged } from './paged';
import { type Question, canAnswer, validPicks } from './question';
import { ignoreHeldEnter, useSingleClicks } from './repeats';
import { Scene } from './scene';
import { Entities, Resources } from './shared';
import { Clock, type Ending, Result, statusText } from './status';
import './table.css';
import { type Drafts, type Tap, begunIn, tapsOf } from './taps';
import { useSeat } from './use-seat';
import { problemOf } from './words';

export interface TableProps {
  readonly game: Game<unknown>;
  /** The seat's or spectator's view. Whoever made it closes it. */
  readonly replica: Replica;
  /** The seats of the match, in order. */
  readonly players: readonly string[];
  /** Set once the match is over. */
  readonly ending?: Ending;
  /** The seconds since the match began, where that is not real time. By default, `secondsLeft` counts down. */
  readonly elapsed?: number;
  /** Shown under the result, such as the offer of a rematch. */
  readonly children?: ComponentChildren;
}

const idsIn = (source: Replica): number[] => prompts(source).map(({ id }) => id);

function Seated({
  scene,
  ending,
  elapsed,
  children,
}: Pick<TableProps, 'ending' | 'elapsed' | 'children'> & { scene: Scene }): JSX.Element {
  const { game, replica } = scene;
  const { sender, log, boards, areas, questions: all } = useSeat(scene);
  const [stored, setDrafts] = useState<Drafts>(new Map());
  const [problem, setProblem] = useState<{ text: string; asked: string }>();
  const root = useRef<HTMLDivElement>(null);
  const moves = useRef<HTMLElement>(null);
  useKeptFocus(root, moves);
  const onClick = useSingleClicks();

  const canPlay = !ending && replica.viewer !== null && replica.status !== 'closed';
  const questions = canPlay ? all : [];
  // An answered prompt stays on the page until the outcome, so a rejection loses nothing that was typed.
  const unanswered = new Set(idsIn(sender));
  const open = new Set(questions.filter(({ prompt }) => unanswered.has(prompt.id)));
  const drafts = new Map(
    questions.map((one) => [one.prompt.id, validPicks(one, stored.get(one.prompt.id) ?? [])]),
  );
  const begun = begunIn(questions, drafts);
  const isAsked = questions.some(canAnswer);
  const deadline = Math.min(...questions.map(({ prompt }) => prompt.deadline ?? Infinity));
  const aliased = new Set([
    ...questions.flatMap((one) => aliasesInButtons(scene, one, drafts.get(one.prompt.id)!)),
    ...(canPlay ? aliasesInForms(scene, questions) : []),
  ]);

  async function attempt(move: () => Promise<CommandOutcome>): Promise<void> {
    setProblem(undefined);
    const text = await problemOf(move);
    // It is shown for as long as the player is asked the same.
    if (text !== undefined) setProblem({ text, asked: idsIn(replica).join() });
  }

  function send(question: Question, values: readonly unknown[]): void {
    if (idsIn(sender).includes(question.prompt.id))
      void attempt(() => answer(sender, question.prompt, ...values));
  }

  function onTap({ answer, drafts }: Tap): void {
    if (answer) send(answer.question, [answer.value]);
    else setDrafts(drafts!);
  }

  const commands = canPlay && game.commands.length > 0 && <Commands sender={sender} />;
  const controlsOf = (question: Question): JSX.Element => (
    <Controls
      key={question.prompt.id}
      question={question}
      picks={drafts.get(question.prompt.id)!}
      isBusy={!open.has(question)}
      isHidden={begun.length > 0 && !begun.includes(question)}
      onPicks={(picks) => setDrafts(new Map(drafts).set(question.prompt.id, picks))}
      onAnswer={(...values) => send(question, values)}
    />
  );

  return (
    <DrawingContext.Provider value={{ scene, boards, aliased, taps: tapsOf([...open], drafts), onTap }}>
      <div
        class={ending ? 'kt kt-ended' : 'kt'}
        ref={root}
        onClickCapture={onClick}
        onKeyDown={ignoreHeldEnter}
      >
        <div class="kt-layout">
          <div class="kt-shared">
            <Resources areBoards />
            <Entities areas={areas.filter(({ owner }) => owner === replica.viewer)} />
            <Resources />
            <Entities areas={areas.filter(({ owner }) => owner !== replica.viewer)} />
          </div>
          <div class="kt-side">
            <section
              class={`kt-panel kt-moves ${isAsked ? 'kt-asked' : ''}`}
              aria-label="Moves"
              tabIndex={-1}
              ref={moves}
            >
              <header>
                <h2 aria-live="polite">{statusText(scene, ending, isAsked)}</h2>
                {deadline < Infinity && <Clock replica={replica} deadline={deadline} elapsed={elapsed} />}
                {canPlay && sender.canUndo && (
                  <button type="button" onClick={() => sender.canUndo && attempt(() => sender.undo())}>
                    Undo
                  </button>
                )}
              </header>
              {problem?.asked === idsIn(replica).join() && <p role="alert">{problem.text}</p>}
              {ending && <Result ending={ending} />}
              {children}
              <Paged items={questions} size={20}>
                {(some) => some.map(controlsOf)}
              </Paged>
            </section>
            {!game.flows && commands}
            {log.events.length > 0 && (
              <section class="kt-panel kt-log">
                <h3>Events</h3>
                <div role="log" aria-label="Events" tabIndex={0}>
                  {log.lines.length === 0 && <p class="kt-muted">Nothing yet</p>}
                  {[...log.lines].reverse().map(({ id, text }) => (
                    <p key={id}>{text}</p>
                  ))}
                </div>
              </section>
            )}
            {/* Away from the prompts, or Concede could move under the pointer when they close. */}
            {game.flows && commands}
          </div>
        </div>
      </div>
    </DrawingContext.Provider>
  );
}

/** Plays any game from one seat. It fills its parent, and lays itself out by its own width. */
export function Table({ game, replica, players, ...rest }: TableProps): JSX.Element {
  const scene = useMemo(() => new Scene(game, replica, players), [game, replica, JSON.stringify(players)]);
  // Another replica has other prompts and aliases, so nothing that was picked or typed carries over.
  return <Seated key={scene} scene={scene} {...rest} />;
}
