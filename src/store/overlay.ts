/** Up to this many drafts, a search of the list is quicker than a map. */
const FEW = 8;

/** The drafts of one column's rows in one step. Its cost follows their number, and not the size of the table. */
export class Overlay {
  /** The first `count` of these are the drafts. There is a gap where a row has none, or has given its up. */
  drafts: (object | undefined)[] = [undefined];
  count = 0;
  /** The row of each draft, unless `whole`. An empty list would grow to 17 places for its first. */
  rows = [0];
  /** Whether `drafts` goes by row. It is then an array made for this step, which spares V8 its write barrier. */
  whole = false;
  /** A field that was written through both a draft and a column, so that one write would be lost. */
  clash: string | undefined = undefined;
  private places: Map<number, number> | undefined = undefined;
  /** What `drafts` is when not `whole`. */
  private few = this.drafts;

  get(row: number): object | undefined {
    const place = this.placeOf(row);
    return place < 0 ? undefined : this.drafts[place];
  }

  set(row: number, draft: object | undefined): void {
    let place = this.count === 0 ? -1 : this.placeOf(row);
    if (place < 0) {
      place = this.count++;
      this.rows[place] = row;
      if (place >= FEW) this.index(place);
    }
    this.drafts[place] = draft;
  }

  /** The rows that have a draft. */
  draftedRows(): number[] {
    const rows = this.whole ? [...this.drafts.keys()] : this.rows.slice(0, this.count);
    return rows.filter((_, place) => this.drafts[place] !== undefined);
  }

  /** Makes it go by row, for a table of this size. */
  widen(size: number): void {
    if (this.whole) return;
    const drafts = new Array<object | undefined>(size);
    for (let place = 0; place < this.count; place++) drafts[this.rows[place]] = this.drafts[place];
    const { clash } = this;
    this.clear();
    this.clash = clash;
    this.drafts = drafts;
    this.count = size;
    this.whole = true;
  }

  clear(): void {
    const { few } = this;
    if (this.whole) this.drafts = few;
    else for (let place = 0; place < this.count; place++) few[place] = undefined;
    this.count = 0;
    this.whole = false;
    this.places = this.clash = undefined;
  }

  private placeOf(row: number): number {
    const { rows, count, places } = this;
    if (this.whole) return row;
    if (places !== undefined) return places.get(row) ?? -1;
    for (let place = 0; place < count; place++) if (rows[place] === row) return place;
    return -1;
  }

  private index(place: number): void {
    (this.places ??= new Map(this.rows.slice(0, place).map((row, at) => [row, at]))).set(
      this.rows[place],
      place,
    );
  }
}
