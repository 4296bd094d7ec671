import { cleanName, nameKey, wantedNames } from '../header.js';
import { JsonFault, type Member, scanRecord, skipSpace } from './scanner.js';
import {
  type Cell,
  countLines,
  detached,
  excerpt,
  fileError,
  LIMITS,
  type RowSink,
  rowTooLong,
  type Source,
  type TextReader,
} from '../source.js';

/** What may come next. `lines` is a series of records with no array around them. */
type State = 'start' | 'lines' | 'first' | 'item' | 'comma' | 'end';

const LINES_NAME = /\.(jsonl|ndjson)(\.gz)?$/i;

/** Reads JSON Lines or one JSON array, piece by piece. A record is an object, or a string for the column `text`. */
export class JsonReader implements TextReader {
  readonly #source: Source;
  readonly #sink: RowSink;
  readonly #wanted: Set<string>;
  readonly #positions = new Map<string, number>();
  #state: State = 'start';
  #rest = '';
  /** A long record is scanned again only once its text has doubled, which keeps the time linear. */
  #retryAt = 0;
  /** The line of the place `#counted` in `#rest`. */
  #line: number;
  #counted = 0;
  #records = 0;
  /** The reader of the list inside a wrapping object, while that is paused. */
  #inner: JsonReader | undefined;

  constructor(source: Source, sink: RowSink, line = 1) {
    this.#source = source;
    this.#sink = sink;
    this.#wanted = wantedNames(source.options);
    this.#line = line;
  }

  read(piece: string, isLast: boolean): boolean {
    if (this.#inner) return this.#inner.read('', true);
    const text = (this.#rest += piece);
    if (!isLast && text.length < this.#retryAt) return false;
    let at = 0;
    let isPaused = false;
    try {
      for (let next; !isPaused && (next = skipSpace(text, at)) < text.length; at = next) {
        at = next;
        next = this.#step(text, at, isLast);
        if (next < 0) break;
        isPaused = this.#inner !== undefined || this.#sink.isFull?.() === true;
      }
    } catch (error) {
      if (!(error instanceof JsonFault)) throw error;
      // In JSON Lines, a record that is cut short shows only on the next line.
      const isOneLine = this.#state === 'lines' && !/^\{\s*?[\r\n]/.test(text.slice(at, at + 9));
      throw fileError(this.#source.path, this.#lineAt(isOneLine ? at : error.at), error.message);
    }
    // The last white space stays, since it may be the first half of a CRLF.
    if (skipSpace(text, at) === text.length) at = text.length - Number(text.endsWith('\r'));
    const line = this.#lineAt(at);
    this.#rest = text.slice(at);
    this.#counted = 0;
    this.#retryAt = isPaused ? 0 : Math.min(this.#rest.length * 2, LIMITS.rowChars);
    if (isPaused) return true;
    if (this.#rest.length > LIMITS.rowChars) {
      throw rowTooLong(this.#source.path, line, 'Write one object a line, or one array of objects.');
    }
    if (isLast && (this.#rest.trim() || !['start', 'lines', 'end'].includes(this.#state))) {
      throw fileError(
        this.#source.path,
        line,
        'the JSON is not complete. Check that the file was not cut short.',
      );
    }
    return false;
  }

  #lineAt(at: number): number {
    this.#line += countLines(this.#rest.slice(this.#counted, at));
    this.#counted = at;
    return this.#line;
  }

  /** Reads a record or a mark of the array and gives its end, or -1 if more text is needed. */
  #step(text: string, at: number, isLast: boolean): number {
    const char = text[at];
    const state = this.#state;
    const move = (next: State): number => ((this.#state = next), at + 1);
    if (state === 'start' && char === '[') return move('first');
    if ((state === 'first' || state === 'comma') && char === ']') return move('end');
    if (state === 'comma' && char === ',') return move('item');
    if (state === 'comma') throw JsonFault.expected('a comma or "]"', text, at);
    if (state === 'end') throw JsonFault.expected('the end of the file after the array', text, at);
    if (state === 'start') this.#state = 'lines';

    const record = scanRecord(text, at);
    if (!record) return -1;
    if (this.#state !== 'lines') this.#state = 'comma';
    else if (
      this.#records === 0 &&
      !LINES_NAME.test(this.#source.path) &&
      skipSpace(text, record.end) === text.length
    ) {
      if (!isLast) return -1;
      if (this.#unwrap(record.members, at)) return record.end;
    }
    this.#add(record.members, at);
    return record.end;
  }

  /** A file that is one object with no text of its own, like `{"data": [...]}`, holds its rows inside. */
  #unwrap(members: readonly Member[], at: number): boolean {
    const names = this.#wanted;
    if (members.some(({ key, isNested }) => !isNested && nameKey(key) !== 'id' && names.has(nameKey(key)))) {
      return false;
    }
    const lists = members.filter(({ value, isNested }) => isNested && /^\[\s*\{/.test(value!));
    if (lists.length === 1) {
      this.#source.warn(`the rows are those of its list ${excerpt(lists[0].key)}.`);
      const inner = new JsonReader(this.#source, this.#sink, this.#lineAt(lists[0].at));
      if (inner.read(lists[0].value!, true)) this.#inner = inner;
      return true;
    }
    const empty = lists.length === 0 ? this.#emptyListOf(members) : undefined;
    if (empty) {
      this.#source.warn(`the rows are those of its list ${excerpt(empty.key)}, which is empty.`);
      return true;
    }
    if (lists.length === 0 && !(members.length > 0 && members.every(({ isNested }) => isNested)))
      return false;
    throw fileError(
      this.#source.path,
      this.#lineAt(at),
      'this is one JSON object, not a list of rows. Write one object a line, or one array of objects (in pandas: orient="records").',
    );
  }

  /** The list of a wrapper without rows, like `{"count": 0, "data": []}`. A row can have an empty list too. */
  #emptyListOf(members: readonly Member[]): Member | undefined {
    const hints = this.#source.options.hints ?? [];
    const starts = hints.flatMap((hint) => hint.split(',')).map((path) => path.split(/[.[]/)[0]);
    const names = new Set([...this.#wanted, ...starts.map((name) => nameKey(name.replaceAll('"', '')))]);
    const mayBeText = ({ value, isNested }: Member): boolean =>
      !isNested && /\p{L}/u.test(value ?? '') && value !== 'true' && value !== 'false';
    if (members.some(({ key }) => names.has(nameKey(key))) || (hints.length === 0 && members.some(mayBeText)))
      return undefined;
    // A list with items, or an object inside another.
    const mayHoldRows = ({ value, isNested }: Member): boolean =>
      isNested && /\[\s*[^\s\]]|.\{/s.test(value!);
    if (members.some(mayHoldRows)) return undefined;
    return members.find(({ value, isNested }) => isNested && /^\[\s*\]$/.test(value!));
  }

  #add(members: readonly Member[], at: number): void {
    const cells: (Cell | undefined)[] = [];
    for (const { key, value, isNested } of members) {
      let position = this.#positions.get(key);
      if (position === undefined) {
        position = this.#sink.column(cleanName(key) || 'column');
        // One column may be spelled in endless ways.
        if (this.#positions.size < LIMITS.rowCells && key.length <= LIMITS.nameChars)
          this.#positions.set(detached(key), position);
      }
      if (cells[position] !== undefined) position = this.#repeat(key, cells, at);
      if (isNested) this.#sink.markNested?.(position);
      if (isNested && nameKey(key) === 'text') {
        this.#source.warn(
          `${excerpt(key)} holds a list or an object, which is read as its JSON.`,
          this.#lineAt(at),
        );
      }
      if (value !== null && !value.isWellFormed()) {
        this.#source.warn(
          'half of a surrogate pair, which is no character, is read as U+FFFD.',
          this.#lineAt(at),
        );
      }
      cells[position] = value;
    }
    this.#records++;
    this.#sink.add(cells, this.#lineAt(at));
  }

  #repeat(key: string, cells: readonly (Cell | undefined)[], at: number): number {
    const first = cleanName(key) || 'column';
    let [name, count] = ['', 2];
    do name = `${first}_${count++}`;
    while (cells[this.#sink.column(name)] !== undefined);
    this.#source.warn(
      `an object repeats ${excerpt(key)}; the repeat is called ${excerpt(name)}.`,
      this.#lineAt(at),
    );
    return this.#sink.column(name);
  }
}
