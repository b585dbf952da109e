/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useContext, useMemo, useState } from 'preact/hooks';
import type { Shape } from '../../common/entity-shape';
import type { Replica, Stamped } from '../../client/replica';
import type { Entity } from '../../index';
import type { CommandSpec } from '../../server/game/command';
import { DrawingContext } from './context';
import { entityList } from './entity-list';
import { type Field, describedFields, fieldsOf, issuesOfEmpty } from './fields';
import type { Scene } from './scene';
import { Form } from './schema-form';
import { problemOf, words } from './words';

/** Turns each field that holds an entity into a list of the visible ones. */
export function withEntityLists(fields: readonly Field[], shape: Shape | undefined, scene: Scene): Field[] {
  return fields.map((field) => {
    const { key } = field;
    const part = key === undefined ? shape : (shape as Record<string, unknown> | undefined)?.[key];
    const choices = part === true ? entityList(scene) : undefined;
    return choices ? { ...field, kind: 'select', choices } : field;
  });
}

function TargetInput({
  target,
  onTarget,
}: {
  target: string;
  onTarget: (target: string) => void;
}): JSX.Element {
  const choices = entityList(useContext(DrawingContext).scene);
  const onInput = (event: Event): void => onTarget((event.currentTarget as HTMLInputElement).value);
  return (
    <label class="kt-field">
      <span>Target</span>
      {choices ? (
        <select required value={target} onChange={onInput}>
          <option value="">Choose…</option>
          {choices.map(({ value, text }) => (
            <option value={String(value)}>{text}</option>
          ))}
        </select>
      ) : (
        <input type="number" required placeholder="#" value={target} onInput={onInput} />
      )}
    </label>
  );
}

interface CommandProps {
  readonly command: CommandSpec;
  readonly sender: Replica;
}

function Command({ command: { event, schema, entities }, sender }: CommandProps): JSX.Element {
  const { scene } = useContext(DrawingContext);
  const [target, setTarget] = useState('');
  const fields = useMemo(
    () => describedFields(schema) ?? (issuesOfEmpty(schema)?.length === 0 ? [] : fieldsOf(schema)),
    [schema],
  );
  const send = (payload: unknown): Promise<string | undefined> =>
    problemOf(() =>
      event.targeted
        ? sender.sendTo(Number(target) as Entity, event as Stamped<true>, payload as never)
        : sender.send(event as Stamped<false>, payload as never),
    );
  const title = words(event.name);
  const form = (
    <Form fields={withEntityLists(fields, entities, scene)} action={title} onSubmit={send}>
      {event.targeted && <TargetInput target={target} onTarget={setTarget} />}
    </Form>
  );
  if (fields.length === 0 && !event.targeted) return form;
  // In a game with flows, commands are the rare moves.
  return (
    <details open={!scene.game.flows}>
      <summary>{title}</summary>
      {form}
    </details>
  );
}

/** A button or a form for each of the game's commands. */
export function Commands({ sender }: { sender: Replica }): JSX.Element {
  const { game } = useContext(DrawingContext).scene;
  return (
    <section class="kt-panel kt-commands">
      <h3>Actions</h3>
      {(game.commands as readonly CommandSpec[]).map((command) => (
        <Command key={command.event.name} command={command} sender={sender} />
      ))}
    </section>
  );
}
