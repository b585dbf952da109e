import { decodeValue, encodeValue } from 'knockon';
import { definitions, systems } from './game';

/** The data in one of the encoded parts of a save, a patch or a recording. */
export const unpack = (part: unknown): any =>
  decodeValue(JSON.stringify(part), { definitions: [...systems, ...definitions] });

export const pack = (data: unknown): unknown => JSON.parse(encodeValue(data));

/** A save with its state edited, as only a tool that knows the format could. */
export function editState(text: string, edit: (state: any) => unknown): string {
  const file = JSON.parse(text);
  const state = unpack(file.state);
  edit(state);
  return JSON.stringify({ ...file, state: pack(state) });
}
