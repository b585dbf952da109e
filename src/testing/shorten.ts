/** A failure, with the moves that lead to it. */
interface Found<M> {
  readonly moves: readonly M[];
}

/**
 * A search for a shorter failure. It yields each list of moves to play, and is given the failure that this led to, if
 * any. So one search serves games that are played at once, and games that must be awaited.
 */
export type Shortening<M, F> = Generator<readonly M[], F, F | undefined>;

/** Up to this many moves, every pair of them is tried for removal. */
const PAIRS_UP_TO = 16;

/** Runs up to this long are tried at every place, since a round of turns can go only as a whole. */
const SHORT_RUN = 4;

/** The lists that lack one move, then those that lack two. */
function* shorterLists<M>(moves: readonly M[]): Generator<M[]> {
  for (let one = 0; one < moves.length; one++) yield moves.filter((_, at) => at !== one);
  if (moves.length > PAIRS_UP_TO) return;
  for (let one = 0; one < moves.length; one++) {
    for (let two = 0; two < one; two++) yield moves.filter((_, at) => at !== one && at !== two);
  }
}

/** Removes single moves, and those that can go only together, such as a step out and a step back. */
export function* dropMoves<M, F extends Found<M>>(found: F): Shortening<M, F> {
  for (const moves of shorterLists(found.moves)) {
    const shorter = yield moves;
    if (shorter) return yield* dropMoves<M, F>(shorter);
  }
  return found;
}

/** For a whole game: removes long runs of moves, then ever shorter ones, and then goes on as `dropMoves`. */
export function* dropRuns<M, F extends Found<M>>(found: F): Shortening<M, F> {
  for (let size = found.moves.length; size > 0; size = size > SHORT_RUN ? Math.ceil(size / 2) : size - 1) {
    for (let at = 0; at + size <= found.moves.length;) {
      const shorter = yield [...found.moves.slice(0, at), ...found.moves.slice(at + size)];
      if (shorter) found = shorter;
      else at += size > SHORT_RUN ? size : 1;
    }
  }
  return yield* dropMoves<M, F>(found);
}

/** Lets a search play about so many moves in all. A count, unlike a time, gives the same result on every machine. */
export function* limited<M, F>(search: Shortening<M, F>, maxMoves: number): Shortening<M, F> {
  let step = search.next();
  while (!step.done) {
    maxMoves -= step.value.length;
    step = search.next(maxMoves < 0 ? undefined : yield step.value);
  }
  return step.value;
}
