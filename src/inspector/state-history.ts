import { type World, applyPatches, fork, load, save } from '../index';

const MAX_CHARACTERS = 8_000_000;
/** Folding costs as much as the world is large, so it waits until this many patches are of no more use. */
const FOLD_AFTER = 2000;

/** A world's recent states, as one save and the patches since. A position counts the patches before it. */
export class StateHistory {
  #save = '';
  #patches: string[] = [];
  #characters = 0;
  /** The earliest position that can still be reached. */
  #first = 0;

  constructor(private readonly world: World) {}

  get now(): number {
    return this.#first + this.#patches.length;
  }

  reaches(position: number): boolean {
    return position >= this.#first;
  }

  /** Begins again from the world as it is. No earlier position can be reached. */
  restart(): void {
    this.#save = save(this.world);
    this.#first = this.now + 1;
    this.#patches = [];
    this.#characters = 0;
  }

  /** Takes the next patch. Nobody will ask for a position before `oldest`. */
  add(patch: string, oldest: number): void {
    const patches = this.#patches;
    patches.push(patch);
    this.#characters += patch.length;
    let folded = Math.max(0, oldest - this.#first);
    if (folded < FOLD_AFTER && this.#characters <= MAX_CHARACTERS) return;
    for (let at = 0; at < folded; at++) this.#characters -= patches[at].length;
    while (this.#characters > MAX_CHARACTERS / 2) this.#characters -= patches[folded++].length;
    this.#save = applyPatches(this.#save, patches.splice(0, folded));
    this.#first += folded;
  }

  /** A copy of the world as it was. It is a fork so that it knows the same definitions. */
  at(position: number): World {
    const copy = fork(this.world);
    load(copy, applyPatches(this.#save, this.#patches.slice(0, position - this.#first)));
    return copy;
  }
}
