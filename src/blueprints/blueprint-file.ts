import { fail } from '../common/errors';
import { placeIn } from './json-text';

/** The most characters in the text of a file, or bytes in the file itself. */
const MAX_SIZE = 2 ** 24;

/** JSON begins with ASCII, so a zero byte tells UTF-16 even where no byte-order mark does. */
function encodingOf([a, b, c, d]: Uint8Array): string {
  if ((a === 0 && b === 0) || (c === 0 && d === 0))
    fail('bad-blueprint', 'The blueprints are in UTF-32, or are not text. Save the file as UTF-8.');
  if (a === 0 || (a === 0xfe && b === 0xff)) return 'utf-16be';
  return b === 0 || (a === 0xff && b === 0xfe) ? 'utf-16le' : 'utf-8';
}

function decode(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const text = new TextDecoder(encoding).decode(bytes);
    const place = placeIn(text, text.indexOf('\uFFFD'));
    return fail(
      'bad-blueprint',
      `Blueprints, ${place}: this is not ${encoding.toUpperCase()}. Save the file as UTF-8.`,
    );
  }
}

/** The text of a file of blueprints, however an editor saved it. */
export function textOf(file: string | Uint8Array): string {
  if (file.length > MAX_SIZE) {
    const unit = typeof file === 'string' ? 'characters' : 'bytes';
    fail(
      'too-large',
      `The blueprints have ${file.length} ${unit}, and the limit is ${MAX_SIZE}. Split them.`,
    );
  }
  if (typeof file === 'string' && file.slice(0, 4).includes('\0'))
    fail(
      'bad-blueprint',
      'The blueprints look like UTF-16 that was read as UTF-8. Pass the bytes of the file.',
    );
  return (typeof file === 'string' ? file : decode(file)).replace(/^\uFEFF+/, '');
}
