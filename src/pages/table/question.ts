import { getOrCreate } from '../../common/get-or-create';
import { type ChoiceSpec, labelOf } from '../../flow/choice';
import type { Prompt } from '../../flow/index';
import { encodeValue } from '../../index';
import { type Boards, type CellFinder, type FieldName, WHOLE, fieldsIn, partOf } from './boards';
import type { Scene } from './scene';
import { Ref, entriesOf, textOf } from './text';
import { reasonText, shorten } from './words';

const MAX_LABEL = 300;

/** One option of a prompt. */
export interface Option {
  /** It is the same for equal options, so it lasts while a prompt's options change. */
  readonly key: string;
  /** What to send. */
  readonly value: unknown;
  /** The value with a `Ref` for each entity and cell. */
  readonly shown: unknown;
  readonly text: string;
  /** Whether the text comes from the choice's `label`. */
  readonly hasLabel: boolean;
  /** Why the rules refuse it, if they do. */
  readonly reason?: string;
}

/** A prompt, made ready to show. */
export interface Question {
  readonly prompt: Prompt;
  readonly options: readonly Option[];
  /** Whether the player ticks several options, and then confirms. */
  readonly isMany: boolean;
}

/** What the player has chosen so far: the value of a field, or with `WHOLE` a ticked option. */
export interface Pick {
  readonly field: FieldName;
  readonly key: string;
  readonly shown: unknown;
}

/** One value that the field of a step can have. */
export interface Branch extends Pick {
  /** The options that have it. They are the offered ones, or if there are none, the refused ones. */
  readonly options: readonly Option[];
}

const keyOf = (value: unknown): string =>
  typeof value === 'object' && value !== null ? encodeValue(value) : `${typeof value} ${String(value)}`;

/** The text of an option with no label. An entity that comes first needs no field name. */
function plainText(shown: unknown): string {
  const [first, ...rest] = entriesOf(shown) ?? [];
  if (!(first?.[1] instanceof Ref) || first[1].entity === undefined) return textOf(shown);
  return [first[1].text, ...(rest.length > 0 ? [textOf(new Map(rest))] : [])].join(', ');
}

export function questionOf(prompt: Prompt, scene: Scene, boards: Boards, finder: CellFinder): Question {
  const choice = prompt.choice as unknown as ChoiceSpec;
  const isMany = prompt.kind === 'chooseMany' && prompt.max > 1;
  const all = [...prompt.options.map((option) => ({ option, reason: undefined })), ...(prompt.refused ?? [])];
  const named = all.map(({ option }) => scene.withRefs(option, choice.entities));
  const markCells = finder.marker(prompt, named.slice(0, prompt.options.length), boards);
  const copies = new Map<string, number>();
  const options = all.flatMap(({ option, reason }, at): Option[] => {
    const key = keyOf(option);
    const copy = copies.get(key) ?? 0;
    copies.set(key, copy + 1);
    if (copy > 0 && !isMany) return [];
    const shown = markCells(named[at]);
    const label = labelOf(choice, option, scene.replica);
    const text = shorten(label || plainText(shown), MAX_LABEL);
    return [
      {
        key: `${copy} ${key}`,
        value: option,
        shown,
        text,
        hasLabel: !!label,
        reason: reason === undefined ? reason : reasonText(reason),
      },
    ];
  });
  return { prompt, options, isMany };
}

export const isOffered = ({ reason }: Option): boolean => reason === undefined;

/** Whether the player can answer it. With `showRefused`, a prompt may have only refused options. */
export const canAnswer = ({ prompt }: Question): boolean =>
  prompt.kind !== 'choose' || !!prompt.anyValue || prompt.options.length > 0;

const keyAt = (option: Option, field: FieldName): string =>
  field === WHOLE ? option.key : keyOf(partOf(option.value, field));

const matching = (options: readonly Option[], picks: readonly Pick[]): Option[] =>
  options.filter((option) => picks.every(({ field, key }) => keyAt(option, field) === key));

/** The picks that still lead to an offered option. The options of an open prompt can change. */
export function validPicks({ options, isMany }: Question, picks: readonly Pick[]): readonly Pick[] {
  if (isMany) return picks.filter((pick) => matching(options, [pick]).length > 0);
  return picks.length === 0 || matching(options, picks).some(isOffered) ? picks : [];
}

function openFields(options: readonly Option[], picks: readonly Pick[]): FieldName[] {
  const fields = fieldsIn(options.map(({ value }) => value));
  return fields.filter(
    (field) =>
      !picks.some((pick) => pick.field === field) &&
      options.some(({ value }) => partOf(value, field) !== undefined),
  );
}

/** The next field to ask for: the first whose values differ or can be tapped. After the last, it is `WHOLE`. */
function nextField(options: readonly Option[], picks: readonly Pick[]): FieldName {
  const isWorthAsking = (field: FieldName): boolean =>
    options.some(
      (option) =>
        partOf(option.shown, field) instanceof Ref || keyAt(option, field) !== keyAt(options[0], field),
    );
  return openFields(options, picks).find(isWorthAsking) ?? WHOLE;
}

/** What the player can choose after these picks, the offered branches first. */
export function branchesOf({ options, isMany }: Question, picks: readonly Pick[]): Branch[] {
  const left = isMany ? options : matching(options, picks);
  const field = isMany ? WHOLE : nextField(left, picks);
  const byKey = new Map<string, Option[]>();
  for (const option of left) getOrCreate(byKey, keyAt(option, field), () => []).push(option);
  return Array.from(byKey, ([key, group]) => ({
    field,
    key,
    shown: partOf(group[0].shown, field),
    options: group.some(isOffered) ? group.filter(isOffered) : group,
  }));
}

/** Whether a branch leaves nothing to choose, and nothing that the player has not seen. */
export const isLast = (branch: Branch, picks: readonly Pick[]): boolean =>
  branch.field === WHOLE || openFields(branch.options, [...picks, branch]).length === 0;

/** The ticked options of a `chooseMany`, after one is ticked or cleared. */
export function toggled({ prompt }: Question, picks: readonly Pick[], branch: Branch): readonly Pick[] {
  const others = picks.filter(({ key }) => key !== branch.key);
  return others.length < picks.length || picks.length >= prompt.max ? others : [...picks, branch];
}
