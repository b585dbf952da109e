/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useContext, useState } from 'preact/hooks';
import type { ChoiceSpec } from '../../flow/choice';
import { WHOLE } from './boards';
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
  readonly onPicks: (picks: readonly Pick[]) => void;
  readonly onAnswer: (...values: unknown[]) => void;
}

/** The text of each branch. One with a single option shows all of it, since its button sends it. */
function textsOf(branches: readonly Branch[]): Map<Branch, string> {
  const plain = ({ options, shown }: Branch): string =>
    options.length === 1 ? options[0].text : shown === undefined ? 'None' : textOf(shown);
  const counts = new Map<string, number>();
  for (const text of branches.map(plain)) counts.set(text, (counts.get(text) ?? 0) + 1);
  return new Map(
    branches.map((branch) => {
      const { shown, options } = branch;
      const text = plain(branch);
      const number = counts.get(text)! > 1 && shown instanceof Ref && shown.entity ? ` #${shown.entity}` : '';
      return [branch, `${text}${number}${options.length > 1 && isOffered(options[0]) ? '…' : ''}`];
    }),
  );
}

function Options({ question, picks, isBusy, onPicks, onAnswer }: ControlsProps): JSX.Element {
  const { prompt, isMany } = question;
  const branches = branchesOf(question, picks);
  const texts = textsOf(branches);
  const field = branches[0]?.field ?? WHOLE;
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
        {texts.get(branch)}
        {reasons.length > 0 && <small> {reasons.slice(0, 3).join('; ')}</small>}
      </button>
    );
  }

  return (
    <>
      {isWalking && (
        <p class="kt-muted">
          {picks.map(({ shown }) => textOf(shown)).join(' › ')} › {field === WHOLE ? 'Confirm' : words(field)}
        </p>
      )}
      {!isWalking && field !== WHOLE && branches.some(({ options }) => options.length > 1) && (
        <p class="kt-muted">{words(field)}</p>
      )}
      {isMany && (
        <p class="kt-muted">
          Choose {prompt.min === prompt.max ? prompt.max : `${prompt.min} to ${prompt.max}`}
        </p>
      )}
      <Paged
        key={isMany || picks.length}
        items={branches}
        size={30}
        searchText={(branch) => texts.get(branch)!}
      >
        {(some) => <div class="kt-buttons">{some.map(button)}</div>}
      </Paged>
      {isWalking && (
        <button type="button" onClick={() => onPicks(picks.slice(0, -1))}>
          Back
        </button>
      )}
      {(isMany || (prompt.min === 0 && !isWalking)) && (
        <button
          type="button"
          class={isMany ? 'kt-option primary' : 'kt-option'}
          aria-disabled={isBusy || isShort}
          onClick={() =>
            isShort ||
            onAnswer(...picks.map(({ key }) => question.options.find((one) => one.key === key)!.value))
          }
        >
          {picks.length === 0 && !isShort ? 'None' : `Confirm ${picks.length}`}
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
  const { question, isBusy, onAnswer } = props;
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
        class="kt-option primary"
        aria-disabled={isBusy}
        onClick={() => onAnswer(only.value)}
      >
        {choice.label ? only.text : title}
      </button>
    );
  return (
    <div class="kt-prompt" role="group" aria-label={title}>
      <h3>{title}</h3>
      {prompt.about !== undefined && (
        <div>
          <Value value={scene.withRefs(prompt.about, choice.aboutEntities)} />
        </div>
      )}
      {prompt.kind === 'chooseNumber' ? <NumberInput {...props} /> : <Options {...props} />}
      {prompt.anyValue && <FreeInput {...props} />}
    </div>
  );
}
