/** @jsxImportSource preact */
import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ComponentChildren, JSX } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import { describeIssues } from '../../common/schema-issues';
import { type Field, fieldsOf, initialText, readFields } from './fields';
import './schema-form.css';

interface Submitting {
  /** The text of the button. */
  readonly action: string;
  /** The texts of more buttons that submit it. */
  readonly otherActions?: readonly string[];
  /** Gets the value as it was typed, and the button's text. It may give or throw a problem, which the form shows. */
  readonly onSubmit: (value: unknown, action: string) => string | void | Promise<string | void>;
  /** Other inputs, which are shown first. */
  readonly children?: ComponentChildren;
}

interface InputProps {
  readonly field: Field;
  readonly text: string;
  readonly onText: (text: string) => void;
}

function Input({ field, text, onText }: InputProps): JSX.Element {
  const { kind, required, min, max, choices = [] } = field;
  const onInput = (event: Event): void => onText((event.currentTarget as HTMLInputElement).value);
  if (kind === 'text') return <input type="text" autocomplete="off" value={text} onInput={onInput} />;
  if (kind === 'json') return <textarea rows={2} spellcheck={false} value={text} onInput={onInput} />;
  if (kind === 'checkbox')
    return (
      <input type="checkbox" checked={text === 'true'} onChange={() => onText(String(text !== 'true'))} />
    );
  if (kind === 'select')
    return (
      <select required={required} value={text} onChange={onInput}>
        <option value="">{required ? 'Choose…' : 'Not set'}</option>
        {choices.map((choice) => (
          <option value={JSON.stringify(choice.value)}>{choice.text}</option>
        ))}
      </select>
    );
  const step = kind === 'integer' ? 1 : 'any';
  return <input type="number" {...{ required, min, max, step }} value={text} onInput={onInput} />;
}

/** A form with these fields. It keeps what was typed, and takes one submission at a time. */
export function Form(props: Submitting & { readonly fields: readonly Field[] }): JSX.Element {
  const { fields, action, otherActions = [], onSubmit, children } = props;
  const [texts, setTexts] = useState<ReadonlyMap<string | undefined, string>>(new Map());
  const [problem, setProblem] = useState<string>();
  const isBusy = useRef(false);
  const textOf = (field: Field): string => texts.get(field.key) ?? initialText(field);

  async function submit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    if (isBusy.current) return;
    isBusy.current = true;
    setProblem(undefined);
    try {
      const chosen = event.submitter?.textContent ?? action;
      setProblem((await onSubmit(readFields(fields, textOf), chosen)) ?? undefined);
    } catch (error) {
      setProblem(error instanceof Error ? error.message : String(error));
    } finally {
      isBusy.current = false;
    }
  }

  return (
    <form class="kt-form" aria-label={action} onSubmit={submit}>
      {children}
      {fields.map((field) => (
        <label key={field.key} class={`kt-field kt-field-${field.kind}`}>
          <span>{field.label}</span>
          <Input
            field={field}
            text={textOf(field)}
            onText={(text) => setTexts((old) => new Map(old).set(field.key, text))}
          />
          {field.hint && <small>{field.hint}</small>}
        </label>
      ))}
      <button class="primary">{action}</button>
      {otherActions.map((other) => (
        <button key={other}>{other}</button>
      ))}
      {problem && <p role="alert">{problem}</p>}
    </form>
  );
}

/** A form for any Standard Schema, such as a game's `options`. It submits only a value that the schema accepts. */
export function SchemaForm(props: Submitting & { readonly schema: StandardSchemaV1 }): JSX.Element {
  const { schema, onSubmit, ...rest } = props;
  const fields = useMemo(() => fieldsOf(schema), [schema]);

  async function check(value: unknown, action: string): Promise<string | void> {
    const { issues } = await schema['~standard'].validate(value);
    return issues ? describeIssues(issues).join(' ') : onSubmit(value, action);
  }

  return <Form {...rest} fields={fields} onSubmit={check} />;
}
