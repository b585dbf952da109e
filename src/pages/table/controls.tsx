/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useContext, useState } from 'preact/hooks';
import type { ChoiceSpec } from '../../flow/choice';
import { WHOLE } from './boards';
import { branchTexts } from './branch-texts';
import { withEntityLists } from './commands';
import { DrawingContext } from './context';
import { type Field, fieldsLike, jsonField } from './fields';
import { Paged } from './paged';
import { type Branch, type Pick, type Question, branchesOf, isOffered, toggled } from './question';
import { Form } from './schema-form';
import { Ref, textOf } from './text';
import { Value } from './value';
import { words } from './words';

export interface ControlsProps {
  readonly question: Question;
  readonly picks: readonly Pick[];
  /** Whether an answer to it, or to another of its race, is on its way. */
  readonly isBusy: boolean;
  /** Whether the player is in the middle of another prompt's move. */
  readonly isHidden: boolean;
  readonly onPicks: (picks: readonly Pick[]) => void;
  readonly onAnswer: (...values: unknown[]) => void;
}

/** More refused options than this are folded away, so that they do not push the others out of view. */
const MAX_REFUSED = 3;

const isKnownCell = ({ shown }: Branch): boolean =>
  shown instanceof Ref && shown.entity === undefined && !shown.isGuess;

/** What has been picked, and what comes next. */
function stepText(
  { prompt: { min, max }, isMany }: Question,
  picks: readonly Pick[],
  branches: readonly Branch[],
): string {
  if (isMany) return `Choose ${min === max ? max : `${min} to ${max}`}`;
  const leadsOn = ({ options }: Branch): boolean => options.length > 1 && isOffered(options[0]);
  if (picks.length === 0 && !branches.some(leadsOn)) return '';
  const [{ field }] = branches;
  return [...picks.map(({ shown }) => textOf(shown)), field === WHOLE ? 'Confirm' : words(field)].join(' › ');
}

function Options({ question, picks, isBusy, onPicks, onAnswer }: ControlsProps): JSX.Element {
  const { prompt, isMany } = question;
  const branches = branchesOf(question, picks);
  const texts = branchTexts(useContext(DrawingContext).scene, branches, picks);
  const refused = branches.filter(({ options }) => !isOffered(options[0]));
  const isFolded = refused.length > MAX_REFUSED;
  const isWalking = !isMany && picks.length > 0;
  const isShort = picks.length < prompt.min;

  function button(branch: Branch): JSX.Element {
    const reasons = [...new Set(branch.options.flatMap(({ reason }) => reason ?? []))];
    const position = isMany ? picks.findIndex(({ key }) => key === branch.key) + 1 : 0;
    const isFull = isMany && position === 0 && picks.length >= prompt.max;
    const isOff = isBusy || isFull || !isOffered(branch.options[0]);
    function onClick(): void {
      if (isOff) return;
      if (isMany) onPicks(toggled(question, picks, branch));
      else if (branch.options.length === 1) onAnswer(branch.options[0].value);
      else onPicks([...picks, branch]);
    }
    return (
      <button
        key={`${isMany || picks.length} ${branch.key}`}
        type="button"
        class={reasons.length > 0 ? 'kt-option kt-refused' : 'kt-option'}
        aria-disabled={isOff}
        aria-pressed={isMany ? position > 0 : undefined}
        onClick={onClick}
      >
        {position > 0 && <b>{position} </b>}
        {texts.get(branch)!.text}
        {reasons.length > 0 && <small> {reasons.slice(0, 3).join('; ')}</small>}
      </button>
    );
  }

  // Buttons that only repeat the cells of a board take one row, so that they do not cover it.
  const list = (some: readonly Branch[]): JSX.Element =>
    some.length > 0 && some.every(isKnownCell) ? (
      <div key={isMany || picks.length} class="kt-buttons kt-row">
        {some.map(button)}
      </div>
    ) : (
      <Paged
        key={isMany || picks.length}
        items={some}
        size={30}
        searchText={(branch) => texts.get(branch)!.text}
      >
        {(page) => <div class="kt-buttons">{page.map(button)}</div>}
      </Paged>
    );

  function confirm(): void {
    const values = new Map(question.options.map(({ key, value }) => [key, value]));
    if (!isShort) onAnswer(...picks.map(({ key }) => values.get(key)));
  }

  return (
    <>
      <p class="kt-step">{stepText(question, picks, branches)}</p>
      {list(isFolded ? branches.filter(({ options }) => isOffered(options[0])) : branches)}
      {isFolded && (
        <details>
          <summary>Not allowed ({refused.length})</summary>
          {list(refused)}
        </details>
      )}
      {isWalking && (
        <button type="button" class="kt-pinned" onClick={() => onPicks(picks.slice(0, -1))}>
          Back
        </button>
      )}
      {(isMany || (prompt.min === 0 && !isWalking)) && (
        <button
          type="button"
          class={isMany ? 'kt-option primary' : 'kt-option'}
          aria-disabled={isBusy || isShort}
          onClick={confirm}
        >
          {picks.length === 0 && !isShort ? 'None' : 'Confirm'}
        </button>
      )}
    </>
  );
}

function NumberInput({ question: { prompt }, onAnswer }: ControlsProps): JSX.Element {
  const { min, max } = prompt;
  const field: Field = { label: `${min} to ${max}`, kind: 'integer', required: true, initial: min, min, max };
  return <Form fields={[field]} action="Send" onSubmit={(value) => onAnswer(value)} />;
}

/** A replica does not have the schema of a `chooseValue`, so the form follows the first sample. */
function FreeInput({ question: { prompt }, onAnswer }: ControlsProps): JSX.Element {
  const { scene } = useContext(DrawingContext);
  const [isJson, setJson] = useState(false);
  const [sample] = prompt.options;
  const { entities } = prompt.choice as unknown as ChoiceSpec;
  const fields = isJson ? [jsonField(sample)] : withEntityLists(fieldsLike(sample), entities, scene);
  return (
    <>
      <Form key={isJson} fields={fields} action="Send" onSubmit={(value) => onAnswer(value)} />
      <button type="button" class="kt-link" onClick={() => setJson(!isJson)}>
        {isJson ? 'Use the form' : 'Type JSON'}
      </button>
    </>
  );
}

/** The controls of one prompt. */
export function Controls(props: ControlsProps): JSX.Element {
  const { scene } = useContext(DrawingContext);
  const { question, isBusy, isHidden, onAnswer } = props;
  const { prompt, options } = question;
  const choice = prompt.choice as unknown as ChoiceSpec;
  const title = words(choice.name);
  const [only] = options;
  // Such as "End turn", which needs no heading.
  const isAction =
    options.length === 1 &&
    isOffered(only) &&
    prompt.min === 1 &&
    !prompt.anyValue &&
    prompt.about === undefined &&
    (only.value === true || only.value === null || only.text === title);
  if (isAction)
    return (
      <button
        type="button"
        class="kt-option kt-pinned primary"
        hidden={isHidden}
        aria-disabled={isBusy}
        onClick={() => onAnswer(only.value)}
      >
        {choice.label ? only.text : title}
      </button>
    );
  return (
    <div class="kt-prompt" role="group" aria-label={title} hidden={isHidden}>
      <h3>{title}</h3>
      {prompt.about !== undefined && (
        <div class="kt-about">
          <Value value={scene.withRefs(prompt.about, choice.aboutEntities)} />
        </div>
      )}
      {prompt.kind === 'chooseNumber' ? <NumberInput {...props} /> : <Options {...props} />}
      {prompt.anyValue && <FreeInput {...props} />}
    </div>
  );
}
