import { fail } from '../errors';
import type { ComponentSpec } from '../define/component';
import { type Definition, describe, isDefinition } from '../define/definition';
import type { NumberArray, PackedSpec } from '../define/packed';
import { type Fields, copy, isFlat } from '../define/value';
import type { Compiler } from './compiler';

/** Turns the cells of a packed row into an object, and drafts back into cells. */
export interface PackedCodec {
  readonly read: (arrays: readonly NumberArray[], row: number) => Fields;
  readonly write: (
    arrays: readonly NumberArray[],
    drafts: readonly (object | undefined)[],
    rows: readonly number[],
    count: number,
  ) => void;
}

export function packedCodec(compiler: Compiler, spec: PackedSpec): PackedCodec {
  const { keys } = spec;
  const source = (): string => {
    const names = keys.map((key) => JSON.stringify(key));
    // In a literal, only a computed `__proto__` is an ordinary key.
    const reads = names.map(
      (name, at) => `${keys[at] === '__proto__' ? `[${name}]` : name}:arrays[${at}][row]`,
    );
    return `return{read:(arrays,row)=>({${reads.join()}}),write(arrays,drafts,rows,count){
const[${keys.map((_, at) => `a${at}`).join()}]=arrays;
for(let at=0;at<count;at++){const row=rows[at],draft=drafts[row];
${names.map((name, at) => `a${at}[row]=draft[${name}];`).join('')}}}}`;
  };
  const shape = { ...(spec.default as Fields) };
  return (
    compiler.compile<PackedCodec>(spec, 'codec', source, () => ({})) ?? {
      read(arrays, row) {
        const value = { ...shape };
        for (let at = 0; at < keys.length; at++) value[keys[at]] = arrays[at][row];
        return value;
      },
      write(arrays, drafts, rows, count) {
        for (let at = 0; at < count; at++) {
          const draft = drafts[rows[at]] as Record<string, number>;
          for (let field = 0; field < keys.length; field++) arrays[field][rows[at]] = draft[keys[field]];
        }
      },
    }
  );
}

/** Makes a draft from a stored value. */
export type Drafter = (value: unknown) => object;

export function plainDrafter(spec: Definition & { readonly opaque: boolean }, compiler?: Compiler): Drafter {
  const slow: Drafter = (value) => {
    if (spec.opaque || typeof value !== 'object' || value === null || isDefinition(value)) {
      const setter = spec.kind === 'resource' ? 'setResource' : 'set';
      const held = spec.opaque ? 'opaque' : describe(value);
      fail('no-draft', `${spec.name} is ${held}, so it has no draft. Use ctx.${setter} to replace it.`);
    }
    return isFlat(value) ? { ...value } : copy(value, spec);
  };
  if (spec.opaque) return slow;
  const source = (): string => 'return v=>typeof v=="object"&&v!==null&&isFlat(v)?{...v}:slow(v)';
  return (
    compiler?.compile<Drafter>(spec as ComponentSpec, 'drafter', source, () => ({ isFlat, slow })) ?? slow
  );
}
