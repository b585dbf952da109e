/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { isRecord } from '../../common/plain-data';
import { equalValues } from '../../index';
import { type Field, fieldsOf, initialText, readFields } from '../table/fields';
import { Form } from '../table/schema-form';
import { seatNames } from './model/start';
import type { PlaytestProps } from './props';

/** More seats than this do not fit side by side. */
const MAX_SEATS = 16;

const NEW_SEED = 'New seed';

/** A seed of digits is a number, so that it gives the same match as `seed: 7` in a test. */
const seedOf = (text: string): string | number => (/^(0|[1-9]\d{0,14})$/.test(text) ? Number(text) : text);

function filled(field: Field, options: unknown): Field {
  const value = field.key === undefined ? options : isRecord(options) ? options[field.key] : undefined;
  return value === undefined ? field : { ...field, initial: value };
}

export function StartForm({ session, playtest }: PlaytestProps): JSX.Element {
  const { start, rules } = playtest;
  const { min, max } = rules.players;
  const { seed = 1, options } = 'seed' in start ? start : {};
  const [playersInput, seedInput] = [useRef<HTMLInputElement>(null), useRef<HTMLInputElement>(null)];
  const fields = rules.options ? fieldsOf(rules.options) : [];

  function restart(value: unknown, action: string): void {
    // Options that were left alone then follow an edit of their defaults.
    const isDefault = equalValues(value, readFields(fields, initialText));
    const next = {
      players: seatNames(playersInput.current!.valueAsNumber),
      seed:
        action === NEW_SEED
          ? 1 + Math.floor(Math.random() * 999_999)
          : seedOf(seedInput.current!.value.trim()),
      options: isDefault ? undefined : value,
    };
    session.travel(() => playtest.restart(next));
  }

  return (
    <Form
      key={JSON.stringify([start.players, seed, options])}
      fields={fields.map((field) => filled(field, options))}
      action="Restart"
      otherActions={[NEW_SEED]}
      onSubmit={restart}
    >
      <label class="kt-field">
        <span>Players</span>
        <input
          ref={playersInput}
          type="number"
          required
          min={min}
          max={Math.max(min, Math.min(max, MAX_SEATS))}
          defaultValue={start.players.length}
        />
      </label>
      <label class="kt-field">
        <span>Seed</span>
        <input ref={seedInput} required defaultValue={seed} />
      </label>
    </Form>
  );
}
