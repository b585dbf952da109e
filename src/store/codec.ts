import { type Fields, setField } from '../common/plain-data';
import type { ComponentSpec } from '../define/component';
import type { NumberArray, PackedSpec } from '../define/packed';
import type { Compiler } from './compiler';

/** Turns the cells of a packed row into an object, and drafts back into cells. */
export interface PackedCodec {
  readonly read: (arrays: readonly NumberArray[], row: number) => Fields;
  /** A quick test that a draft has only its fields, and a number in each. If it fails, the draft needs a full check. */
  readonly fits: (draft: Fields) => boolean;
  readonly write: (arrays: readonly NumberArray[], row: number, draft: Fields) => void;
  /** Writes the drafts of all rows that have one. */
  readonly writeAll: (arrays: readonly NumberArray[], drafts: readonly (object | undefined)[]) => void;
}

/** Knows one list of keys, and so copies and checks a flat value that has just those much faster. */
export interface FlatCodec {
  readonly fits: (value: unknown) => boolean;
  readonly allFit: (values: readonly unknown[]) => boolean;
  readonly clone: (value: unknown) => object;
}

/** Past this many keys, an object is more likely a dictionary than a record. */
const MAX_KEYS = 32;

const quote = (key: string): string => JSON.stringify(key);

export function literal(keys: readonly string[], valueOf: (key: string, at: number) => string): string {
  // In a literal, only a computed `__proto__` is an ordinary key.
  return `({${keys.map((key, at) => `${key === '__proto__' ? `[${quote(key)}]` : quote(key)}:${valueOf(key, at)}`).join()}})`;
}

/**
 * The source of a function that makes a plain object with these keys. It uses `new`, because V8 allocates all of a
 * literal's objects in the old generation once most outlive a collection, as the drafts of a large table do.
 */
function maker(
  keys: readonly string[],
  params: string,
  valueOf: (key: string, at: number) => string,
): string {
  // Assigning to an inherited key might not make an own one.
  if (keys.some((key) => key in {})) return `(${params})=>${literal(keys, valueOf)}`;
  const fields = keys.map((key, at) => `this[${quote(key)}]=v${at}`);
  // The name is what a debugger shows. The label keeps packed and plain values apart.
  const made = `function Object(${keys.map((_, at) => `v${at}`).join()}){${quote(params)};${fields.join()}}`;
  return `(Made=>(${params})=>new Made(${keys.map(valueOf).join()}))(share(${made}))`;
}

export function packedCodec(compiler: Compiler, spec: PackedSpec): PackedCodec {
  const { keys } = spec;
  const source = (): string => {
    const writes = keys.map((key, at) => `a${at}[row]=draft[${quote(key)}];`).join('');
    const arrays = `const ${keys.map((_, at) => `a${at}=arrays[${at}]`).join()};`;
    const numbers = keys.map((key) => `&&typeof draft[${quote(key)}]=='number'`).join('');
    return `return{read:${maker(keys, 'arrays,row', (_, at) => `arrays[${at}][row]`)},
fits(draft){let count=0;for(const key in draft)count++;return count===${keys.length}${numbers}},
write(arrays,row,draft){${arrays}${writes}},
writeAll(arrays,drafts){${arrays}for(let row=0;row<drafts.length;row++){const draft=drafts[row];if(draft!==undefined){${writes}}}}}`;
  };
  const write: PackedCodec['write'] = (arrays, row, draft) => {
    for (let at = 0; at < keys.length; at++) arrays[at][row] = draft[keys[at]] as number;
  };
  return (
    compiler.compile<PackedCodec>(spec, 'codec', source) ?? {
      read(arrays, row) {
        const value: Fields = {};
        for (let at = 0; at < keys.length; at++) setField(value, keys[at], arrays[at][row]);
        return value;
      },
      fits: () => false,
      write,
      writeAll: (arrays, drafts) =>
        drafts.forEach((draft, row) => draft && write(arrays, row, draft as Fields)),
    }
  );
}

/** It fits nothing, so every value takes the general path. */
const NO_CODEC: FlatCodec = { fits: () => false, allFit: () => false, clone: (value) => value as object };

/** The shape of a component's values, going by the first flat one that any world stores. */
export function flatCodecOf(compiler: Compiler, spec: ComponentSpec, sample: object): FlatCodec {
  const keys = Object.keys(sample);
  // Cloning `{}` first stops V8 from giving each clone its own box for each number. Clones then share those boxes.
  const source =
    (): string => `const keys=${JSON.stringify(keys)},fits=v=>{if(v?.constructor!==Object)return false;
let at=0;for(const key in v)if(key!==keys[at++])return false;
return at===${keys.length}${keys.map((key) => `&&isLeaf(v[${quote(key)}])`).join('')}},
clone=${maker(keys, 'v', (key) => `v[${quote(key)}]`)};clone({});
return{fits,clone,allFit(all){for(let at=0;at<all.length;at++)if(!fits(all[at]))return false;return true}}`;
  return (keys.length <= MAX_KEYS && compiler.compile<FlatCodec>(spec, 'shape', source)) || NO_CODEC;
}
