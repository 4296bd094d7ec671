/** Four numbers an edit: where it starts and ends in the new text, then in the old. */
const [NEW_START, NEW_END, OLD_START, OLD_END, EDIT] = [0, 1, 2, 3, 4];

/** A text with some stretches replaced, which can say where each of its places was before. */
export class Rewriting {
  readonly #edits: number[] = [];
  #written = '';
  #copiedUpTo = 0;

  constructor(readonly before: string) {}

  /** Edits must come in order and not overlap. */
  replace(start: number, end: number, replacement: string): void {
    this.#written += this.before.slice(this.#copiedUpTo, start);
    this.#edits.push(this.#written.length, this.#written.length + replacement.length, start, end);
    this.#written += replacement;
    this.#copiedUpTo = end;
  }

  get changed(): boolean {
    return this.#edits.length > 0;
  }

  after(): string {
    return this.#written + this.before.slice(this.#copiedUpTo);
  }

  /** Where a stretch that starts at `offset` started. It leaves out what was removed just before it. */
  startBefore(offset: number): number {
    return this.#placeBefore(offset, this.#lastEditFrom(offset));
  }

  /** Where a stretch that ends at `offset` ended. It leaves out what was removed just after it. */
  endBefore(offset: number): number {
    return this.#placeBefore(offset, this.#lastEditFrom(offset - 1));
  }

  #placeBefore(offset: number, edit: number): number {
    const edits = this.#edits;
    if (edit < 0) return offset;
    const beyond = offset - edits[edit + NEW_END];
    return beyond < 0 ? edits[edit + OLD_START] : edits[edit + OLD_END] + beyond;
  }

  /** The last edit that starts at or before the offset, or a negative number. */
  #lastEditFrom(offset: number): number {
    let [low, high] = [0, this.#edits.length / EDIT];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#edits[middle * EDIT + NEW_START] <= offset) low = middle + 1;
      else high = middle;
    }
    return (low - 1) * EDIT;
  }
}
