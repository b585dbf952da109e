/** One line of a perft file: a position, and how many move sequences it has at some depths. */
export interface PerftCase {
  fen: string;
  counts: { depth: number; expected: number }[];
}

/** UTF-8, or the UTF-16 that Windows tools write. With no byte-order mark, nearly every other byte of that is 0. */
function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const oddZeros = bytes.reduce((lead, byte, at) => (byte === 0 ? lead + (at % 2 === 1 ? 1 : -1) : lead), 0);
  if ((first === 0xff && second === 0xfe) || oddZeros > bytes.length / 4) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || -oddZeros > bytes.length / 4 ? 'utf-16be' : 'utf-8';
}

/** The lines of a file. A C program may end each with a NUL, and a DOS program may end the last with Ctrl-Z. */
export function readLines(bytes: Uint8Array): string[] {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes).replaceAll('\x1a', '');
  // A NUL ends a line only where no line break is next to it.
  return text.split(/\0*(?:\r\0*\n|\r|\n)\0*|\0+/);
}

/** The operations of the EPD standard, which say nothing of counts. */
const OTHER_OPERATION =
  /^(id|[cv]\d|ac[dns]|[abps]m|ce|dm|eco|nic|fmvn|hmvc|noop|pv|rc|resign|draw_\w+|tc\w+)(\s|$)/;

/** Four fields, and in a FEN two move counters. The first operation may follow with no semicolon. */
const POSITION = /^\S+(?:\s+\S+){0,3}(?:\s+\d+(?!\S)){0,2}/;

/** Reads `FEN ;D1 20 ;D2 400` or `EPD id "x"; D1 20;`. A blank line or a `#` comment gives nothing; a malformed one, a `SyntaxError`. */
export function parseLine(line: string): PerftCase | undefined {
  if (/^\s*(#|$)/.test(line)) return undefined;
  // A quoted string may hold a semicolon, or what looks like a count.
  const [first, ...operations] = line
    .replace(/"(?:\\.|[^"\\])*"/g, '""')
    .split(/;|\s(?=D\d)/)
    .map((part) => part.trim());
  const [fen = ''] = POSITION.exec(first) ?? [];
  const counts = [first.slice(fen.length).trim(), ...operations]
    .filter((operation) => operation !== '' && !OTHER_OPERATION.test(operation))
    .map((operation) => {
      const [, depth, expected] = /^D(\d{1,2})\s+(\d{1,15})$/.exec(operation) ?? [];
      if (!depth)
        throw new SyntaxError(`Expected a count such as "D2 400", but got ${JSON.stringify(operation)}.`);
      return { depth: Number(depth), expected: Number(expected) };
    });
  if (counts.length === 0) throw new SyntaxError('Expected a position, and then counts such as ";D1 20".');
  return { fen, counts };
}
