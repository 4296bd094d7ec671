import type { ValueType } from '../nlp/value-types.js';

/**
 * The packed form of a row's columns, which DuckDB splits several times faster than it parses JSON.
 *
 * A row is a series of parts, each ended by PART_END: one for a scalar or a list of scalars, and one
 * for each field of a list of structs. ITEM_BREAK separates a list's items. A row of NULLs has no parts.
 */
export const ROW_END = 0x1d;
export const PART_END = 0x1e;
export const ITEM_BREAK = 0x1f;

/** Precedes a digit that stands for one of these four bytes (0 for itself), EMPTY, NULL or NO_LIST. */
export const ESCAPE = 0x1c;
export const EMPTY = 'e';
export const NULL = 'n';
export const NO_LIST = 'l';

// eslint-disable-next-line no-control-regex -- these are the bytes above
const RESERVED = /[\x1c-\x1f]/g;
const MARK = String.fromCharCode(ESCAPE);

type Scalar = string | number | boolean | null;

function escaped(value: string | null): string {
  if (!value) return MARK + (value === null ? NULL : EMPTY);
  return value.replace(RESERVED, (char) => MARK + (char.charCodeAt(0) - ESCAPE));
}

/** Collects the rows of one batch in one buffer. */
export class RowWriter {
  #buffer = Buffer.allocUnsafeSlow(1 << 19);
  #length = 0;
  #rowStart = 0;

  /** Writes one column of the current row in the packed form. */
  pack(type: ValueType, value: unknown): void {
    if (typeof type === 'string' || !('list' in type)) return this.#part([value as Scalar]);
    const item = type.list;
    if (typeof item === 'string' || !('struct' in item)) return this.#part(value as Scalar[] | null);
    for (const field in item.struct)
      this.#part((value as Record<string, Scalar>[] | null)?.map((struct) => struct[field]) ?? null);
  }

  write(text: string): void {
    this.#reserve(text.length * 3);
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

  /** The finished rows. Their memory is not shared, so it can be transferred. */
  get bytes(): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.#buffer.subarray(0, this.#length));
  }

  #part(items: readonly Scalar[] | null): void {
    if (!items) return this.write(MARK + NO_LIST + String.fromCharCode(PART_END));
    for (let i = 0; i < items.length; i++) {
      const item = items[i];
      const text = typeof item === 'string' || item === null ? item : String(item);
      if (!text || !this.#writePlain(text)) this.write(escaped(text));
      this.#buffer[this.#length++] = ITEM_BREAK;
    }
    if (items.length > 0) this.#length--;
    this.#reserve(0);
    this.#buffer[this.#length++] = PART_END;
  }

  /** Copying ASCII by hand beats both `join` and a call to the encoder for each word. */
  #writePlain(text: string): boolean {
    this.#reserve(text.length);
    const buffer = this.#buffer;
    const start = this.#length;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code > 0x7f || code <= ITEM_BREAK) return false;
      buffer[start + i] = code;
    }
    this.#length += text.length;
    return true;
  }

  /** Makes room for that many bytes and a separator. */
  #reserve(bytes: number): void {
    if (this.#length + bytes < this.#buffer.length) return;
    const larger = Buffer.allocUnsafeSlow(Math.ceil((this.#length + bytes + 1) * 1.5));
    this.#buffer.copy(larger, 0, 0, this.#length);
    this.#buffer = larger;
  }
}
