import { CodedList, StructList } from '../nlp/compact-lists.js';
import type { ValueType } from '../nlp/value-types.js';
import { escaped, ITEM_BREAK, NULL_LIST, PART_END } from './packed.js';

type Scalar = string | number | boolean | null;
type Items = CodedList | readonly Scalar[] | null;

/** The packed form of a table's string is kept in this many bytes, of which the last holds its length. */
const ENTRY_BYTES = 16;
const FIRST_BYTES = 1 << 20;

const viewOf = ({ buffer, byteOffset, length }: Uint8Array): DataView =>
  new DataView(buffer, byteOffset, length);

/** Collects the rows of a batch in one buffer. */
export class RowWriter {
  #buffer = Buffer.allocUnsafeSlow(FIRST_BYTES);
  #view = viewOf(this.#buffer);
  #length = 0;
  #rowStart = 0;
  /** For each table of a CodedList, an entry a string. Its length is 0 until it is first written, or if it is too long. */
  readonly #entries = new WeakMap<CodedList['table'], DataView>();

  /** Writes one column of the current row in the packed form. */
  pack(type: ValueType, value: unknown): void {
    if (typeof type === 'string' || !('list' in type)) return this.#part([value as Scalar]);
    const item = type.list;
    if (typeof item === 'string' || !('struct' in item)) return this.#part(value as Items);
    for (const field in item.struct) {
      if (value instanceof StructList) this.#part((value as StructList).fields[field]);
      else this.#part((value as Record<string, Scalar>[] | null)?.map((struct) => struct[field]) ?? null);
    }
  }

  write(text: string): void {
    this.#reserve(text.length > FIRST_BYTES ? Buffer.byteLength(text) : text.length * 3);
    this.#length += this.#buffer.write(text, this.#length);
  }

  endRow(terminator: number): void {
    this.#reserve(0);
    this.#buffer[this.#length++] = terminator;
    this.#rowStart = this.#length;
  }

  discardRow(): void {
    this.#length = this.#rowStart;
  }

  /** Gives up the finished rows, and is then empty. */
  take(): Uint8Array {
    const bytes = new Uint8Array(this.#buffer.subarray(0, this.#rowStart));
    this.#length = this.#rowStart = 0;
    if (this.#buffer.length > 8 * FIRST_BYTES) this.#moveTo(FIRST_BYTES);
    return bytes;
  }

  #part(items: Items): void {
    if (!items) return this.write(NULL_LIST + String.fromCharCode(PART_END));
    const start = this.#length;
    if (items instanceof CodedList) this.#writeCoded(items);
    else for (let i = 0; i < items.length; i++) this.#writeItem(items[i]);
    // The end takes the place of the last break.
    if (this.#length > start) this.#length--;
    this.#reserve(0);
    this.#buffer[this.#length++] = PART_END;
  }

  #writeCoded({ table, codes }: CodedList): void {
    const entries = this.#entriesOf(table);
    for (let next = 0; (next = this.#copyEntries(entries, codes, next)) < codes.length; next++)
      this.#writeAndKeep(table[codes[next]], entries, codes[next] * ENTRY_BYTES);
  }

  /** Copies entries until one is missing or the buffer is full, and returns the place of that code. */
  #copyEntries(entries: DataView, codes: readonly number[], next: number): number {
    const view = this.#view;
    const room = this.#buffer.length - ENTRY_BYTES;
    let at = this.#length;
    for (; next < codes.length && at < room; next++) {
      const entry = codes[next] * ENTRY_BYTES;
      const length = entries.getUint8(entry + ENTRY_BYTES - 1);
      if (length === 0) break;
      // Doubles are the widest thing to copy. Neither half can be a NaN, whose bits might change: in UTF-8 no
      // byte is FF, and none from F0 up comes before 7F.
      view.setFloat64(at, entries.getFloat64(entry, true), true);
      view.setFloat64(at + 8, entries.getFloat64(entry + 8, true), true);
      at += length;
    }
    this.#length = at;
    return next;
  }

  #writeAndKeep(text: string, entries: DataView, entry: number): void {
    const start = this.#length;
    this.#writeItem(text);
    const length = this.#length - start;
    if (length >= ENTRY_BYTES) return;
    for (let at = 0; at < length; at++) entries.setUint8(entry + at, this.#buffer[start + at]);
    entries.setUint8(entry + ENTRY_BYTES - 1, length);
  }

  #entriesOf(table: CodedList['table']): DataView {
    const known = this.#entries.get(table);
    if (known && known.byteLength >= table.length * ENTRY_BYTES) return known;
    const larger = new Uint8Array(2 * table.length * ENTRY_BYTES);
    if (known) larger.set(new Uint8Array(known.buffer));
    const entries = viewOf(larger);
    this.#entries.set(table, entries);
    return entries;
  }

  /** Writes an item and the break after it. */
  #writeItem(item: Scalar): void {
    if (typeof item === 'number' && item === (item & 0x7fffffff)) this.#writeDigits(item);
    else {
      const text = typeof item === 'string' || item === null ? item : String(item);
      if (!text || !this.#writePlain(text)) this.write(escaped(text));
    }
    this.#buffer[this.#length++] = ITEM_BREAK;
  }

  #writeDigits(number: number): void {
    let digits = 1;
    for (let limit = 10; number >= limit; limit *= 10) digits++;
    this.#reserve(digits);
    const buffer = this.#buffer;
    for (let at = (this.#length += digits), left = number | 0; digits-- > 0; left = (left / 10) | 0)
      buffer[--at] = 0x30 + (left % 10);
  }

  /** Copying a little ASCII by hand beats a call to the encoder. */
  #writePlain(text: string): boolean {
    const { length } = text;
    if (length > 60) return false;
    this.#reserve(length);
    const buffer = this.#buffer;
    const start = this.#length;
    for (let i = 0; i < length; i++) {
      const code = text.charCodeAt(i);
      if (code > 0x7f || code <= ITEM_BREAK) return false;
      buffer[start + i] = code;
    }
    this.#length += length;
    return true;
  }

  /** Makes room for that many bytes and a separator. */
  #reserve(bytes: number): void {
    if (this.#length + bytes >= this.#buffer.length)
      this.#moveTo(Math.ceil((this.#length + bytes + 1) * 1.5));
  }

  #moveTo(size: number): void {
    const buffer = Buffer.allocUnsafeSlow(size);
    this.#buffer.copy(buffer, 0, 0, this.#length);
    this.#buffer = buffer;
    this.#view = viewOf(buffer);
  }
}
