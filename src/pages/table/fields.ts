import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { isRecord } from '../../common/plain-data';
import { words } from './words';

export interface Listed {
  readonly value: unknown;
  readonly text: string;
}

/** One input of a form. */
export interface Field {
  /** The field of the value that it fills. With none, it is the whole value. */
  readonly key?: string;
  readonly label: string;
  readonly kind: 'text' | 'number' | 'integer' | 'checkbox' | 'select' | 'json';
  readonly required: boolean;
  readonly initial?: unknown;
  readonly hint?: string;
  readonly min?: number;
  readonly max?: number;
  readonly choices?: readonly Listed[];
}

/** The parts of JSON Schema that a form uses. */
interface JsonSchema {
  readonly type?: unknown;
  readonly title?: string;
  readonly description?: string;
  readonly default?: unknown;
  readonly const?: unknown;
  readonly enum?: readonly unknown[];
  readonly anyOf?: readonly JsonSchema[];
  readonly minimum?: number;
  readonly maximum?: number;
  readonly properties?: Readonly<Record<string, JsonSchema>>;
  readonly required?: readonly string[];
}

const KINDS = new Map<unknown, Field['kind']>([
  ['string', 'text'],
  ['number', 'number'],
  ['integer', 'integer'],
  ['boolean', 'checkbox'],
]);

const labelOf = (key: string | undefined): string => (key === undefined ? 'Value' : words(key));

export const jsonField = (initial: unknown): Field => ({
  label: 'JSON',
  kind: 'json',
  required: true,
  initial,
});

function listedIn(json: JsonSchema): readonly unknown[] | undefined {
  if ('const' in json) return [json.const];
  return json.anyOf?.every((one) => 'const' in one) ? json.anyOf.map((one) => one.const) : json.enum;
}

function fieldOf(json: JsonSchema, key: string | undefined, required: boolean): Field {
  const choices = listedIn(json)?.map((value) => ({ value, text: String(value) }));
  return {
    key,
    label: json.title ?? labelOf(key),
    kind: choices ? 'select' : (KINDS.get(json.type) ?? 'json'),
    required,
    initial: json.default,
    hint: json.description,
    min: json.minimum,
    max: json.maximum,
    choices,
  };
}

function jsonSchemaOf(schema: StandardSchemaV1): JsonSchema | undefined {
  try {
    const { jsonSchema } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>;
    return jsonSchema?.input({ target: 'draft-2020-12' });
  } catch {
    // The schema has a part that JSON Schema cannot express.
    return undefined;
  }
}

/** What a schema finds wrong with `{}`, or `undefined` if it cannot say at once. */
export function issuesOfEmpty(schema: StandardSchemaV1): readonly StandardSchemaV1.Issue[] | undefined {
  try {
    const result = schema['~standard'].validate({});
    if (!(result instanceof Promise)) return result.issues ?? [];
    result.catch(() => {});
  } catch {
    // The same error is shown if the player sends `{}`.
  }
  return undefined;
}

/** A field for each property, or `undefined` if the schema does not give its JSON Schema. */
export function describedFields(schema: StandardSchemaV1): Field[] | undefined {
  const json = jsonSchemaOf(schema);
  if (json === undefined) return undefined;
  const { properties, required = [] } = json;
  if (properties === undefined) return [fieldOf(json, undefined, true)];
  return Object.entries(properties).map(([key, part]) => fieldOf(part, key, required.includes(key)));
}

/** The fields for any schema. One that does not describe itself gets JSON text, with the keys that it asks for. */
export function fieldsOf(schema: StandardSchemaV1): Field[] {
  const described = describedFields(schema);
  if (described) return described;
  const keys = (issuesOfEmpty(schema) ?? []).flatMap(({ path = [] }) => path.slice(0, 1));
  return [jsonField(Object.fromEntries(keys.map((key) => [typeof key === 'object' ? key.key : key, ''])))];
}

/** The fields for a value like a sample. With no sample, it is text. */
export function fieldsLike(sample: unknown = ''): Field[] {
  const like = (value: unknown, key?: string): Field => ({
    key,
    label: labelOf(key),
    kind: KINDS.get(typeof value) ?? 'json',
    required: true,
    initial: key === undefined && KINDS.has(typeof value) ? undefined : value,
  });
  return isRecord(sample) ? Object.entries(sample).map(([key, value]) => like(value, key)) : [like(sample)];
}

/** What an input holds at first. A `select` holds the JSON of its value, so its list may change meanwhile. */
export function initialText({ kind, initial }: Field): string {
  if (initial === undefined) return '';
  if (kind !== 'json' && kind !== 'select') return String(initial);
  return JSON.stringify(initial, (_, part) => (typeof part === 'bigint' ? String(part) : part));
}

function readField({ kind, label, required }: Field, text: string): unknown {
  if (kind === 'checkbox') return text === 'true';
  if (kind === 'text') return text === '' && !required ? undefined : text;
  if (text.trim() === '') return undefined;
  if (kind === 'number' || kind === 'integer') return Number(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    const what = label === 'JSON' ? 'That' : label;
    throw new SyntaxError(`${what} is not valid JSON. ${(error as Error).message}`, { cause: error });
  }
}

/** The value that a form holds. It leaves out empty fields, and throws for bad JSON. */
export function readFields(fields: readonly Field[], textOf: (field: Field) => string): unknown {
  const entries = fields.map((field) => [field.key, readField(field, textOf(field))] as const);
  const whole = entries.find(([key]) => key === undefined);
  return whole ? whole[1] : Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
