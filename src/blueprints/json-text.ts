import { fail } from '../common/errors';
import { printable } from '../common/format-value';
import { type Fields, MAX_NESTING } from '../common/plain-data';
import { COST, MemoryBudget } from '../persistence/memory-budget';

const WRONG_CODE_PAGE =
  'a character was lost here (U+FFFD), because the file was saved in a code page, such as Windows-1252, and read as UTF-8. ' +
  'Save the file as UTF-8. If you mean this character, write \\uFFFD.';

/**
 * Reads JSON that a person wrote, with comments and trailing commas. `JSON.parse` will not do: it lets a
 * duplicate key win silently, and tells the place of neither a key nor, on most hosts, an error.
 */
export class JsonText {
  readonly #budget = new MemoryBudget('file of blueprints');
  #at = 0;

  constructor(private readonly text: string) {}

  parse(): unknown {
    this.#budget.add(this.text.length * COST.character);
    const value = this.#value(0);
    if (this.#peek() !== undefined) this.#expected('the end of the file');
    return value;
  }

  /** The line and column of the key at a path, which must exist. It reads the text again, so that `parse` keeps no places. */
  placeOf(path: readonly string[]): string {
    let start = (this.#at = this.#budget.used = 0);
    for (const key of path) {
      this.#take('{');
      for (;;) {
        this.#peek();
        start = this.#at;
        const found = this.#string();
        this.#take(':');
        if (found === key) break;
        this.#value(0);
        this.#take(',');
      }
    }
    return placeIn(this.text, start);
  }

  #value(depth: number): unknown {
    const next = this.#peek();
    // The top level holds the blueprints, each of which is also indexed.
    this.#budget.add(
      depth === 1 ? 2 * COST.object : next === '{' || next === '[' ? COST.object : COST.item / 2,
    );
    if (next === '"') return this.#string();
    if (next === '{' || next === '[') {
      if (depth === MAX_NESTING)
        fail('too-large', `Blueprints, ${placeIn(this.text, this.#at)}: the limit is ${MAX_NESTING} levels.`);
      return next === '{' ? this.#object(depth + 1) : this.#array(depth + 1);
    }
    const start = this.#at;
    const word = this.#match(/(?:true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?)(?![\w.])/y);
    const value: unknown = word ? JSON.parse(word) : this.#expected('a value');
    if (value === Infinity || value === -Infinity) this.#refuse('this number is too large.', start);
    return value;
  }

  #object(depth: number): Fields {
    const keys = new Map<string, number>();
    const pairs: [string, unknown][] = [];
    this.#items('}', () => {
      if (this.#peek() !== '"') this.#expected('a name in straight double quotes');
      const start = this.#at;
      const key = this.#string();
      if (keys.has(key))
        this.#refuse(`${quote(key)} is already at ${placeIn(this.text, keys.get(key)!)}. Keep one.`, start);
      keys.set(key, start);
      this.#budget.add(COST.key + COST.item);
      if (!this.#take(':')) this.#expected('":"');
      pairs.push([key, this.#value(depth)]);
    });
    // This makes every key an own one, `__proto__` too.
    return Object.fromEntries(pairs);
  }

  #array(depth: number): unknown[] {
    const items: unknown[] = [];
    this.#items(']', () => items.push(this.#value(depth)));
    return items;
  }

  #items(close: string, readItem: () => void): void {
    this.#at++;
    while (!this.#take(close)) {
      readItem();
      if (!this.#take(',') && this.#peek() !== close) this.#expected(`"," or "${close}"`);
    }
  }

  #string(): string {
    const start = this.#at++;
    for (;;) {
      this.#match(/[^"\\\r\n\uFFFD]*/y);
      if (this.#match(/"/y)) break;
      if (this.text[this.#at] === '\uFFFD') this.#refuse(WRONG_CODE_PAGE);
      if (this.text[this.#at] !== '\\') this.#refuse('this text has no closing quote on its line.', start);
      if (!this.#match(/\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y))
        this.#refuse('this is not an escape. For a backslash, write two.');
    }
    try {
      return JSON.parse(this.text.slice(start, this.#at)) as string;
    } catch {
      return this.#refuse(
        'this text holds a tab or a control character. Write an escape, such as \\t.',
        start,
      );
    }
  }

  /** The next character that is not space or a comment. */
  #peek(): string | undefined {
    while (this.#match(/[ \t\r\n]+|\/\/[^\r\n]*|\/\*[^]*?\*\//y));
    if (this.text.startsWith('/*', this.#at)) this.#refuse('this comment has no end. Close it with */.');
    return this.text[this.#at];
  }

  #take(char: string): boolean {
    if (this.#peek() !== char) return false;
    this.#at++;
    return true;
  }

  #match(pattern: RegExp): string {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.text)?.[0] ?? '';
    this.#at += found.length;
    return found;
  }

  #expected(wanted: string): never {
    const start = this.#at;
    if (this.text[start] === '\uFFFD') this.#refuse(WRONG_CODE_PAGE);
    const word = this.#match(/[\w.+-]{1,20}|[^]/uy);
    const code = word.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0');
    // A curly quote or a no-break space looks just like the right character.
    const found = /^[!-~]/.test(word) ? quote(word) : `${quote(word)} (U+${code})`;
    return this.#refuse(`expected ${wanted}, but found ${word ? found : 'the end of the file'}.`, start);
  }

  #refuse(why: string, at = this.#at): never {
    return fail('bad-blueprint', `Blueprints, ${placeIn(this.text, at)}: ${why}`);
  }
}

export function placeIn(text: string, at: number): string {
  let [line, start] = [1, 0];
  for (let next = 0; next < at; next++) {
    if (text[next] !== '\n' && (text[next] !== '\r' || text[next + 1] === '\n')) continue;
    line++;
    start = next + 1;
  }
  return `line ${line}, column ${at - start + 1}`;
}

/** A user's word, fit for an error. */
export function quote(word: string): string {
  return printable(JSON.stringify(word.length > 60 ? `${word.slice(0, 60)}…` : word));
}
