import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf } from '../../errors.js';
import { fileError, LIMITS, printable } from '../source.js';

const PAGE_BYTES = 16 << 20;
/** The most that Excel puts in a cell. */
const CELL_CHARS = 32_767;
const RECENT = 256;

/** The texts that a workbook's cells refer to by number. All but the last page of them wait in a temporary file. */
export class SharedStrings {
  readonly #path: string;
  readonly #page = Buffer.allocUnsafe(PAGE_BYTES);
  /** Texts beyond Excel's own limit stay as they are, so that the cells that repeat one make no copies. */
  readonly #long = new Map<number, string>();
  /** Texts that were asked for lately, since a column of categories repeats a few. */
  readonly #recent = new Array<{ index: number; text: string } | undefined>(RECENT);
  /** Where each text starts, and then where the last one ends. */
  #offsets = new Uint32Array(1024);
  #count = 0;
  #pageStart = 0;
  #file: { folder: string; fd: number } | undefined;

  /** `path` is the workbook's, for messages. */
  constructor(path: string) {
    this.#path = path;
  }

  add(text: string): void {
    if (this.#count === LIMITS.xlsxStrings) {
      const limit = LIMITS.xlsxStrings.toLocaleString('en');
      throw fileError(
        this.#path,
        null,
        `it has more texts than the limit of ${limit}. Save the sheet as CSV.`,
      );
    }
    if (this.#count + 1 === this.#offsets.length) {
      const larger = new Uint32Array(this.#offsets.length * 2);
      larger.set(this.#offsets);
      this.#offsets = larger;
    }
    let end = this.#offsets[this.#count];
    if (text.length > CELL_CHARS) this.#long.set(this.#count, text);
    else {
      if (end - this.#pageStart + 3 * text.length > PAGE_BYTES) this.#writePage(end);
      end += this.#page.write(text, end - this.#pageStart);
    }
    this.#offsets[++this.#count] = end;
  }

  get(index: number): string | undefined {
    if (!(Number.isInteger(index) && index >= 0 && index < this.#count)) return undefined;
    let recent = this.#recent[index % RECENT];
    if (recent?.index !== index) recent = this.#recent[index % RECENT] = { index, text: this.#read(index) };
    return recent.text;
  }

  close(): void {
    if (!this.#file) return;
    closeSync(this.#file.fd);
    rmSync(this.#file.folder, { recursive: true, force: true });
  }

  #read(index: number): string {
    const [start, end] = [this.#offsets[index], this.#offsets[index + 1]];
    if (start === end) return this.#long.get(index) ?? '';
    if (start >= this.#pageStart)
      return this.#page.toString('utf8', start - this.#pageStart, end - this.#pageStart);
    const bytes = Buffer.allocUnsafe(end - start);
    return bytes.toString('utf8', 0, readSync(this.#file!.fd, bytes, 0, bytes.length, start));
  }

  #writePage(end: number): void {
    try {
      if (!this.#file) {
        const folder = mkdtempSync(join(tmpdir(), 'enrich-'));
        this.#file = { folder, fd: openSync(join(folder, 'strings'), 'w+') };
        // An open file lives on without its name, so even a kill leaves no text behind.
        if (process.platform !== 'win32') rmSync(folder, { recursive: true });
      }
      writeFileSync(this.#file.fd, this.#page.subarray(0, end - this.#pageStart));
    } catch (error) {
      const cause = `its texts cannot be put in the temporary folder (${printable(messageOf(error))})`;
      throw fileError(this.#path, null, `${cause}. Set TMPDIR to a folder with room.`);
    }
    this.#pageStart = end;
  }
}
