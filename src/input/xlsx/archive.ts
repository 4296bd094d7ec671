import { promisify } from 'node:util';
import * as zlib from 'node:zlib';
import { SaxesParser } from 'saxes';
import yauzl from 'yauzl';
import { EnrichError, messageOf } from '../../errors.js';
import { Decoder } from '../decode.js';
import { fileError, LIMITS, printable, rowTooLong, type Source } from '../source.js';

/** Element names come without their namespace prefix. */
export interface XmlVisitor {
  open?(name: string, attributes: Record<string, string>): void;
  text?(text: string): void;
  close?(name: string): void;
  /** Asked between pieces; true leaves the rest of the part unread. */
  isDone?(): boolean;
}

export type Progress = () => Promise<void>;

const MOST_ENTRIES = 50_000;
const MOST_DEPTH = 100;
/** Excel itself stops at about 65,000 formats. */
const MOST_ITEMS = 1_000_000;
/** The parser keeps an object for each attribute of a tag. */
const MOST_TAG_CHARS = 4_000_000;
const { crc32 } = zlib as { crc32?: (data: Buffer, value: number) => number };

function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

function damaged(path: string, error: unknown): EnrichError {
  if (error instanceof EnrichError) return error;
  const cause = printable(messageOf(error).slice(0, 120));
  return fileError(path, null, `the xlsx file is cut short or damaged (${cause}). Copy or save it again.`);
}

/** The zip file that a workbook is, with its XML parts read as streams. */
export class Archive {
  private constructor(
    private readonly zip: yauzl.ZipFile,
    private readonly entries: ReadonlyMap<string, yauzl.Entry>,
    private readonly source: Source,
    private readonly progress: Progress,
  ) {}

  static async open(location: string, source: Source, progress: Progress): Promise<Archive> {
    const open = promisify<string, yauzl.Options, yauzl.ZipFile>(yauzl.open);
    let zip: yauzl.ZipFile | undefined;
    try {
      const opened = (zip = await open(location, { autoClose: false, lazyEntries: true }));
      if (zip.entryCount > MOST_ENTRIES) throw new Error(`it has over ${MOST_ENTRIES} parts`);
      const entries = new Map<string, yauzl.Entry>();
      await new Promise((resolve, reject) => {
        opened.on('entry', (entry: yauzl.Entry) => {
          entries.set(entry.fileName.toLowerCase(), entry);
          opened.readEntry();
        });
        opened.on('end', resolve).on('error', reject).readEntry();
      });
      return new Archive(zip, entries, source, progress);
    } catch (error) {
      zip?.close();
      throw damaged(source.path, error);
    }
  }

  has(part: string): boolean {
    return this.entries.has(part.toLowerCase());
  }

  close(): void {
    this.zip.close();
  }

  /** Refuses a part by its declared size. yauzl fails on one that turns out larger than declared. */
  checkSize(part: string, limit: number): yauzl.Entry {
    const { path } = this.source;
    const entry = this.entries.get(part.toLowerCase());
    if (!entry) throw damaged(path, `${part} is missing`);
    if (entry.uncompressedSize <= limit) return entry;
    const size = `${Math.ceil(entry.uncompressedSize / 1e6)} MB, over the limit of ${limit / 1e6} MB`;
    throw fileError(path, null, `its part ${printable(part)} unpacks to ${size}. Save the sheet as CSV.`);
  }

  /** Refuses a list that is held in memory and has grown longer than any real workbook's. */
  checkCount(count: number, what: string): void {
    if (count > MOST_ITEMS) throw damaged(this.source.path, `it has over ${MOST_ITEMS} ${what}`);
  }

  async visit(part: string, limit: number, visitor: XmlVisitor): Promise<void> {
    const { path } = this.source;
    const decoder = new Decoder({ ...this.source, options: { encoding: 'utf-8' }, hasFlags: false });
    const parser = new SaxesParser({ position: false });
    let depth = 0;
    let sinceTag = 0;
    let isInTag = false;
    parser.on('error', (error) => {
      throw damaged(path, error);
    });
    parser.on('opentagstart', () => {
      sinceTag = 0;
      isInTag = true;
    });
    parser.on('opentag', ({ name, attributes }) => {
      if (++depth > MOST_DEPTH) throw damaged(path, `its XML is nested over ${MOST_DEPTH} deep`);
      isInTag = false;
      visitor.open?.(localName(name), attributes as Record<string, string>);
    });
    parser.on('closetag', ({ name }) => {
      depth--;
      visitor.close?.(localName(name));
    });
    for (const event of ['text', 'cdata'] as const) parser.on(event, (text) => visitor.text?.(text));

    for await (const chunk of this.chunks(this.checkSize(part, limit))) {
      const text = decoder.decode(chunk, false);
      parser.write(text);
      if ((sinceTag += text.length) > LIMITS.rowChars) throw rowTooLong(path, printable(part), 'Shorten it.');
      if (isInTag && sinceTag > MOST_TAG_CHARS) throw damaged(path, 'a tag of its XML is too long');
      await this.progress();
      if (visitor.isDone?.()) return;
    }
    parser.close();
  }

  private async *chunks(entry: yauzl.Entry): AsyncGenerator<Buffer> {
    try {
      const open = promisify<yauzl.Entry, AsyncIterable<Buffer>>(this.zip.openReadStream.bind(this.zip));
      let checksum = 0;
      for await (const chunk of await open(entry)) {
        checksum = crc32?.(chunk, checksum) ?? entry.crc32;
        yield chunk;
      }
      // yauzl does not check this, and Node has crc32 only from 20.15.
      if (checksum !== entry.crc32) throw new Error('a checksum does not match');
    } catch (error) {
      throw damaged(this.source.path, error);
    }
  }
}
