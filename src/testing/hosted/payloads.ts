import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import type { Random } from '../../index';

// Payloads for commands, and options, made from JSON Schema. Each is only a guess, which the real schema then judges.

/** The keywords that are read. */
interface JsonSchema {
  readonly type?: string | readonly string[];
  readonly const?: unknown;
  readonly enum?: readonly unknown[];
  readonly anyOf?: readonly JsonSchema[];
  readonly oneOf?: readonly JsonSchema[];
  readonly properties?: Readonly<Record<string, JsonSchema>>;
  readonly required?: readonly string[];
  readonly additionalProperties?: unknown;
  readonly prefixItems?: readonly JsonSchema[];
  readonly items?: JsonSchema;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly exclusiveMinimum?: number;
  readonly exclusiveMaximum?: number;
}

/** The values that a schema may accept. */
export interface Values {
  /** How many there are. It is `Infinity` if they cannot be listed. */
  readonly count: number;
  /** One of them by its number, which is below a finite `count`. */
  at(index: number): unknown;
  draw(random: Random): unknown;
}

/** Most numbers in a game are small, such as a square or a count. */
const SMALL = 10;

/** The longest list or text that is made. */
const MAX_LENGTH = 1000;

const WORDS = ['a', 'text'];

const unlisted = (draw: Values['draw']): Values => ({ count: Infinity, at: () => undefined, draw });

const listed = (values: readonly unknown[]): Values => ({
  count: values.length,
  at: (index) => values[index],
  draw: (random) => random.pick(values),
});

function either(kinds: readonly Values[]): Values {
  return {
    count: kinds.reduce((sum, { count }) => sum + count, 0),
    at(index) {
      const kind = kinds.find(({ count }) => index < count || ((index -= count), false))!;
      return kind.at(index);
    },
    draw: (random) => random.pick(kinds)?.draw(random),
  };
}

/** One value of each part. */
function joined(parts: readonly Values[], join: (values: unknown[]) => unknown): Values {
  return {
    count: parts.reduce((product, { count }) => product * count, 1),
    at: (index) =>
      join(
        parts.map(({ count, at }) => {
          const own = index % count;
          index = Math.floor(index / count);
          return at(own);
        }),
      ),
    draw: (random) => join(parts.map((part) => part.draw(random))),
  };
}

function numbers(schema: JsonSchema): Values {
  const { minimum = -Infinity, maximum = Infinity, exclusiveMinimum, exclusiveMaximum } = schema;
  const min = Math.max(Math.ceil(minimum), Math.floor(exclusiveMinimum ?? -Infinity) + 1);
  const max = Math.min(Math.floor(maximum), Math.ceil(exclusiveMaximum ?? Infinity) - 1);
  if (min > max) return unlisted(() => ((exclusiveMinimum ?? minimum) + (exclusiveMaximum ?? maximum)) / 2);
  const small = Math.min(Math.max(min, 0), max);
  // A library gives a whole number with no bounds those of a safe integer.
  const isBounded = max - min < 2 ** 31;
  return {
    count: isBounded && schema.type === 'integer' ? max - min + 1 : Infinity,
    at: (index) => min + index,
    draw(random) {
      if (isBounded && random.chance(0.7))
        return random.chance(0.1) ? random.pick([min, max]) : random.int(min, max);
      return Math.min(max, Math.max(min, small + random.int(-1, random.pick([SMALL, SMALL ** 2]))));
    },
  };
}

function objects(
  { properties = {}, required = [], additionalProperties }: JsonSchema,
  words: readonly string[],
): Values {
  const keys = Object.keys(properties);
  const parts = keys.map((key) => {
    const values = valuesOf(properties[key], words);
    return required.includes(key) ? values : either([values, listed([undefined])]);
  });
  const all = joined(parts, (values) =>
    Object.fromEntries(keys.flatMap((key, at) => (values[at] === undefined ? [] : [[key, values[at]]]))),
  );
  return additionalProperties ? unlisted(all.draw) : all;
}

function arrays(schema: JsonSchema, words: readonly string[]): Values {
  const { prefixItems, items = {}, minItems = 0, maxItems = Infinity } = schema;
  if (prefixItems) {
    const parts = prefixItems.map((item) => valuesOf(item, words));
    return unlisted(joined(parts, (values) => values).draw);
  }
  const item = valuesOf(items, words);
  return unlisted((random) => {
    const length = Math.min(maxItems, minItems + random.int(0, 3), MAX_LENGTH);
    return Array.from({ length }, () => item.draw(random));
  });
}

function valuesOf(schema: JsonSchema, words: readonly string[]): Values {
  const { type, minLength = 0, maxLength } = schema;
  if (schema.const !== undefined) return listed([schema.const]);
  if (schema.enum) return listed(schema.enum);
  const kinds =
    schema.anyOf ?? schema.oneOf ?? (Array.isArray(type) && type.map((one) => ({ ...schema, type: one })));
  if (kinds) return either(kinds.map((kind) => valuesOf(kind, words)));
  if (type === 'object') return objects(schema, words);
  if (type === 'array') return arrays(schema, words);
  if (type === 'integer' || type === 'number') return numbers(schema);
  if (type === 'boolean') return listed([false, true]);
  if (type === 'null') return listed([null]);
  return unlisted((random) =>
    random.pick(words).padEnd(Math.min(minLength, MAX_LENGTH), 'a').slice(0, maxLength),
  );
}

/** There is none if the schema's library does not offer Standard JSON Schema, or cannot express this one. */
export function jsonSchemaOf(schema: StandardSchemaV1): JsonSchema | undefined {
  try {
    return (schema as unknown as StandardJSONSchemaV1)['~standard'].jsonSchema.input({
      target: 'draft-2020-12',
    });
  } catch {
    return undefined;
  }
}

/** Values that leave no field to its default. There are none if the schema says nothing of itself. */
export function wholeValuesOf(schema: StandardSchemaV1): Values | undefined {
  const json = jsonSchemaOf(schema);
  return json && valuesOf({ ...json, required: Object.keys(json.properties ?? {}) }, WORDS);
}

/** A text is often the name of a player. For a schema that says nothing of itself, the one guess is `{}`. */
export function payloadsOf(schema: StandardSchemaV1, players: readonly string[]): Values {
  const json = jsonSchemaOf(schema);
  return json ? valuesOf(json, [...players, ...WORDS]) : unlisted(() => ({}));
}
