import { component, entityEvent, globalEvent, index, resource, tag } from 'knockon';

export type Side = 'white' | 'black';
export type Promotion = 'q' | 'r' | 'b' | 'n';

export const Color = component<Side>('Color', { immutable: true });
export const Square = component<number>('Square');
/** The board. There is no other. */
export const At = index('At', Square, (square) => square);

export const Pawn = tag('Pawn');
export const Knight = tag('Knight');
export const Bishop = tag('Bishop');
export const Rook = tag('Rook');
export const Queen = tag('Queen');
export const King = tag('King');
export const KINDS = { p: Pawn, n: Knight, b: Bishop, r: Rook, q: Queen, k: King };
export const KING_NAMES = { white: 'white king', black: 'black king' };
export const PROMOTIONS: readonly Promotion[] = ['q', 'r', 'b', 'n'];

/** On a king or rook that may still castle. */
export const Unmoved = tag('Unmoved');

export const Turn = resource<Side>('Turn', { default: 'white' });
/** The square that a pawn skipped in the last move. */
export const EnPassant = resource<number | null>('EnPassant', { default: null });
/** The moves made, by either side, since the last capture or pawn move. */
export const QuietMoves = resource('QuietMoves', { default: 0 });
/** The positions since then. */
export const Seen = resource<string[]>('Seen', { default: [] });
export const Result = resource<{ winner: Side | null; by: string } | null>('Result', { default: null });

export interface Ply {
  from: number;
  to: number;
  promotion?: Promotion;
}

/** What a player sends. */
export const Move = globalEvent<Ply>('Move');
/** The move itself, at its piece. Looking ahead sends this, and so asks for no verdict of its own. */
export const Play = entityEvent<Ply>('Play');
export const Capture = entityEvent('Capture');
/** Sent to the rook, with where it goes. */
export const Castle = entityEvent<{ to: number }>('Castle');
export const Promote = entityEvent<{ into: Promotion }>('Promote');
/** The pieces stand where the move leaves them. */
export const Played = globalEvent('Played');
/** The move is legal, and it is time for a verdict. */
export const TurnBegan = globalEvent('TurnBegan');
