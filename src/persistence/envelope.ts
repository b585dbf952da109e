import { fail } from '../common/errors';
import { type Fields, isRecord } from '../common/plain-data';
import { malformed } from './encoding';
import { checkLength } from './flatten';
import type { StoredPart } from './stored-list';

/** The newest format of each kind of text. Every older one must keep opening. */
const FORMATS = { save: 2, patch: 3, recording: 3 };

type DocumentKind = keyof typeof FORMATS;

/** A field whose value is already JSON text. */
export function field(name: string, json: string | number, format = 1): StoredPart {
  return { json: `"${name}":${json}`, format };
}

export const formatOf = (parts: readonly StoredPart[]): number =>
  parts.reduce((highest, { format }) => Math.max(highest, format), 1);

/** Wraps fields in an object that says what it is. It has the lowest format that will do, so that older releases can read it. */
export function writeEnvelope(kind: DocumentKind, ...parts: StoredPart[]): string {
  checkLength(
    kind,
    parts.reduce((length, { json }) => length + json.length + 1, 64),
  );
  // `join` would copy all of the text once more.
  const fields = parts.reduce((text, { json }) => `${text},${json}`, '');
  return `{"knockon":"${kind}","format":${formatOf(parts)}${fields}}`;
}

/** The fields of parsed text, if it is of this kind and in a format that this release reads. */
export function readEnvelope(kind: DocumentKind, parsed: unknown): Fields {
  if (!isRecord(parsed) || parsed.knockon !== kind) {
    const other = Object.keys(FORMATS).find((known) => isRecord(parsed) && parsed.knockon === known);
    fail(
      'bad-data',
      other ? `This is a ${other}, where a ${kind} is needed.` : `This is not a Knockon ${kind}.`,
    );
  }
  const { format } = parsed;
  if (!Number.isSafeInteger(format) || (format as number) < 1) malformed(kind, 'it has no format number');
  if ((format as number) > FORMATS[kind]) {
    fail(
      'newer-version',
      `This ${kind} is in format ${format}, and this release reads up to ${FORMATS[kind]}. Upgrade Knockon.`,
    );
  }
  return parsed;
}
