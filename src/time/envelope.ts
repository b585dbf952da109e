import { fail } from '../errors';
import { type Fields, isRecord } from '../define/value';
import { checkLength, malformed } from './encoding';

/** The newest format of each kind of text. Every older one must keep opening. */
const FORMATS = { save: 1, patch: 1, recording: 1 };

type Kind = keyof typeof FORMATS;

/** Wraps fields, each already JSON text, in an object that says what it is. */
export function wrap(kind: Kind, fields: Readonly<Record<string, string | number>>): string {
  const body = Object.entries(fields).map(([key, json]) => `"${key}":${json}`);
  checkLength(
    kind,
    body.reduce((length, part) => length + part.length + 1, 64),
  );
  return `{"knockon":"${kind}","format":${FORMATS[kind]},${body.join()}}`;
}

/** The fields of parsed text, if it is of this kind and in a format that this release reads. */
export function unwrap(kind: Kind, parsed: unknown): Fields {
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
