/** The features that a classifier has a row for, and how much each weighs in a text. */
export interface KnownFeatures {
  readonly keys: Uint32Array;
  readonly importances: Float32Array;
}

const EMPTY = -1;
const [KEY, ROW, IMPORTANCE, LAST_TEXT, FIELDS] = [0, 1, 2, 3, 4];

/** Finds a feature by its key. All that is asked of one lies together, since fetching it from memory is most of the cost. */
export class FeatureIndex {
  readonly #fields: Int32Array;
  readonly #floats: Float32Array;
  readonly #mask: number;

  constructor({ keys, importances }: KnownFeatures) {
    const places = 1 << (32 - Math.clz32(Math.ceil(1.5 * keys.length)));
    this.#mask = places - 1;
    this.#fields = new Int32Array(FIELDS * places).fill(EMPTY);
    this.#floats = new Float32Array(this.#fields.buffer);
    keys.forEach((key, row) => {
      const at = this.#placeFor(key);
      this.#fields[at + KEY] = key;
      this.#fields[at + ROW] = row;
      this.#floats[at + IMPORTANCE] = importances[row];
    });
  }

  /** A feature's place, which the other methods take; -1 if it is unknown. */
  find(key: number): number {
    const at = this.#placeFor(key);
    return this.#fields[at + KEY] === key ? at : -1;
  }

  row(place: number): number {
    return this.#fields[place + ROW];
  }

  importance(place: number): number {
    return this.#floats[place + IMPORTANCE];
  }

  /** True the first time that it is asked for a text of this number. */
  isFirstIn(text: number, place: number): boolean {
    const isFirst = this.#fields[place + LAST_TEXT] !== text;
    this.#fields[place + LAST_TEXT] = text;
    return isFirst;
  }

  #placeFor(key: number): number {
    const fields = this.#fields;
    let place = key & this.#mask;
    while (fields[FIELDS * place] !== key && fields[FIELDS * place] !== EMPTY)
      place = (place + 1) & this.#mask;
    return FIELDS * place;
  }
}
