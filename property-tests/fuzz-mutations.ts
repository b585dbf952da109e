import fc from 'fast-check';
import { isDefinition } from 'knockon';
import { pack, unpack } from '../tests/persistence/edit';

/** Changes the text of a save, a patch or a recording. */
export type Mutation = (text: string) => string;

const place = fc.noBias(fc.nat());
const anyOf = <T>(...choices: T[]) => fc.noBias(fc.constantFrom(...choices));

const NUMBERS = [
  0,
  -0,
  1,
  2,
  3,
  4,
  5,
  6,
  -1,
  -2,
  -7,
  0.5,
  255,
  2 ** 31,
  2 ** 32,
  2 ** 51,
  2 ** 53,
  1e308,
  NaN,
  Infinity,
];
const WORDS = [
  ...[
    '',
    '__proto__',
    'constructor',
    'Map',
    'Set',
    'Date',
    'BigInt',
    'Record',
    'Definition',
    'ArrayBuffer',
    'Uint8Array',
    'null',
  ],
  ...[
    'tag',
    'plain',
    'packed',
    'relation',
    'added',
    'removed',
    'frames',
    'time',
    'spawn',
    'tick',
    'clear',
    'unregister',
    'disable',
  ],
  ...[
    'Health',
    'Position',
    'Hero',
    'Carried',
    'Likes',
    'Hit',
    'Gold',
    'Buy',
    'Damage',
    'tax',
    'die',
    'knockon:Name',
    'knockon:Halt',
  ],
];
const SHAPES = [
  null,
  undefined,
  true,
  [],
  {},
  [[]],
  new Map(),
  new Float64Array(1),
  JSON.parse('{"__proto__":{"polluted":true}}'),
];

/** Every place in some data, as its holder and key. */
function placesIn(data: any, found: [any, string][] = []): [any, string][] {
  if (typeof data !== 'object' || data === null || isDefinition(data)) return found;
  for (const key of Object.keys(data)) {
    found.push([data, key]);
    placesIn(data[key], found);
  }
  return found;
}

/** Drops, repeats, swaps or replaces one part of some data. A part is most often replaced by one of its own type. */
const editData = fc
  .tuple(
    anyOf('drop', 'repeat', 'swap', 'like', 'like', 'like', 'any'),
    place,
    place,
    anyOf(...NUMBERS),
    anyOf(...WORDS),
    anyOf(...SHAPES),
  )
  .map(([how, first, second, number, word, shape]) => (data: unknown) => {
    const places = placesIn(data);
    if (places.length === 0) return;
    const [[holder, key], [other, otherKey]] = [first, second].map((at) => places[at % places.length]);
    const old = holder[key];
    if (how === 'drop' && Array.isArray(holder)) holder.splice(+key, 1);
    else if (how === 'drop') Reflect.deleteProperty(holder, key);
    else if (how === 'repeat' && Array.isArray(holder)) holder.push(old);
    else if (how === 'swap' && typeof old !== 'object')
      [holder[key], other[otherKey]] = [other[otherKey], old];
    else if (how !== 'any' && typeof old === 'number') holder[key] = number;
    else if (how !== 'any' && typeof old === 'string') holder[key] = word;
    else holder[key] = structuredClone(shape);
  });

/** Damage to the characters, as a disk or a careless editor does. */
const ofText = fc
  .tuple(
    place,
    fc.nat(12),
    fc.oneof(anyOf('', ...'0123456789-.e,:"[]{}\\A='), fc.string({ unit: 'binary', maxLength: 3 })),
  )
  .map(([at, cut, put]): Mutation => (text) => {
    const start = at % (text.length + 1);
    return text.slice(0, start) + put + text.slice(cut === 12 ? text.length : start + (cut % 4));
  });

/** Leaves text as it is if an earlier mutation has put it beyond this one's reach. */
function ofFile(edit: (file: any) => void): Mutation {
  return (text) => {
    try {
      const file = JSON.parse(text);
      edit(file);
      return JSON.stringify(file);
    } catch {
      return text;
    }
  };
}

/** Damage that leaves good JSON, so that it reaches the decoder. */
const ofJson = editData.map(ofFile);

/** Damage that leaves a good encoding, so that it reaches the checks on the state. */
const ofData = fc.tuple(editData, place).map(([operate, at]) =>
  ofFile((file) => {
    const holders = [file, file.start, ...(file.steps ?? [])].filter(Boolean);
    const parts = holders.flatMap((holder) =>
      ['state', 'changes', 'calls'].filter((key) => key in holder).map((key) => [holder, key]),
    );
    const [holder, key] = parts[at % parts.length];
    const data = unpack(holder[key]);
    operate(data);
    holder[key] = pack(data);
  }),
);

/** Damaged copies of a text. */
export const mutantsOf = (text: string) =>
  fc
    .array(fc.oneof(ofText, ofJson, { arbitrary: ofData, weight: 4 }), { minLength: 1, maxLength: 2 })
    .map((mutations) => mutations.reduce((damaged, mutate) => mutate(damaged), text));
