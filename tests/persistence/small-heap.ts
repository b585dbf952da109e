// Runs each case on the command line, such as "load maps 1000": a function, a kind of data and how much of it.
// The test runs it with a small heap, so a limit that is too generous ends the process.
import * as knockon from 'knockon';

const { World, applyPatches, blueprints, checksum, component, decodeValue, encodeValue } = knockon;
const { load, onPatch, packed, record, replay, save } = knockon;

const Data = component<unknown>('Data');
const Point = packed('Point', { x: 'f32', y: 'f32' });
const fresh = () => new World({ definitions: [Data, Point] });
const times = <T>(count: number, make: (at: number) => T) =>
  Array.from({ length: count }, (_, at) => make(at));

/** Items with commas between, made in pieces so that making them takes little memory. */
const joined = (count: number, item: (at: number) => string) =>
  times(Math.ceil(count / 1000), (piece) => times(1000, (at) => item(piece * 1000 + at)).join()).join();

/** The items of an encoded list, from the place `from` on. The first is an array of many things. */
const many = (count: number, from: number, node: (at: number) => string) =>
  `[${joined(count, (at) => `${from + at + 1}`)}],${joined(count, node)}`;
const lists: Record<string, (count: number, from: number) => string> = {
  repeats: (count) => `[${joined(count, () => '-1')}]`,
  objects: (count, from) => many(count, from, () => '{}'),
  maps: (count, from) => many(count, from, () => '["Map"]'),
  keys: (count, from) => many(count, from, (at) => `{"k${at}":-1,"a":-1}`),
  text: (count) => `"€${'x'.repeat(count * 50)}"`,
};

/** Puts many things in the place of the string "here", in the text of a save, a patch or a recording. */
function embed(text: string, count: number, kind: string): string {
  return text.replace(/(?<="(?:state|changes)":).*?(?=,"\w+Hints")/, (list) => {
    const { length } = JSON.parse(list);
    return `${list.slice(0, -1).replace('"here"', `[${length}]`)},${lists[kind](count, length)}]`;
  });
}

const seed = fresh();
const blank = save(seed);
let patch = '';
onPatch(seed, (text) => (patch = text));
seed.spawn(Data('here'));

const large = times(1000, () => times(10, () => ({})));
const values: Record<string, (at: number) => unknown> = {
  numbers: (at) => at + 0.5,
  points: (at) => ({ x: at, y: at + 0.5, name: `n${at}` }),
  maps: (at) => new Map([[at, []]]),
  // These take little memory until they are written.
  long: (at) => `${at}`.padEnd(400_000, 'x'),
  shared: () => large,
  bytes: () => new Uint8Array(1),
  text: (at) => `€${at}`.padEnd(500, 'x'),
  escapes: (at) => `€${at}`.padEnd(30, '<\0'),
};
function worldOf(count: number, kind: string) {
  const world = fresh();
  const Shared = component('Shared', { default: large });
  for (let at = 0; at < count; at++)
    world.spawn(kind === 'packed' ? Point({ x: at }) : kind === 'shared' ? Shared() : Data(values[kind](at)));
  return world;
}

const files: Record<string, (count: number) => string> = {
  blueprints: (count) => `{${joined(count, (at) => `"${at.toString(36)}":{}`)}}`,
  monsters: (count) =>
    `{"a":{},${joined(count, (at) => `"m${at}":{"Name":"m${at}","Point":{"x":1,"y":2}}`)}}`,
  objects: (count) => `{"a":{"Data":[${joined(count, () => '{"":0}')}]}}`,
  lists: (count) => `{"a":{"Data":[${joined(count, () => '[0]')}]}}`,
  numbers: (count) => `{"a":{"Data":[${joined(count, () => '0')}]}}`,
  keys: (count) => `{"a":{"Data":{${joined(count, (at) => `"k${at}":0`)}}}}`,
};

const uses: Record<string, (count: number, kind: string) => unknown> = {
  decodeValue: (count, kind) => decodeValue(`[${lists[kind](count, 0)}]`),
  load: (count, kind) => load(fresh(), embed(save(seed), count, kind)),
  applyPatches: (count, kind) => applyPatches(blank, [embed(patch, count, kind)]),
  replay: (count, kind) => replay(fresh(), embed(record(seed).text(), count, kind)),
  encodeValue: (count, kind) => encodeValue(times(count, values[kind])),
  save: (count, kind) => load(fresh(), save(worldOf(count, kind))),
  checksum: (count, kind) => checksum(worldOf(count, kind)),
  blueprints: (count, kind) => fresh().spawn(blueprints(files[kind](count), [Data, Point]).get('a')),
};

for (const name of process.argv.slice(2)) {
  const [use, kind, count] = name.split(' ');
  try {
    uses[use](+count, kind);
    console.log(name, 'done');
  } catch (error) {
    if (!(error instanceof knockon.KnockonError)) throw error;
    console.log(name, error.code);
  }
}
