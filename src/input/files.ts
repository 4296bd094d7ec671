import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { DuckDBConnection } from '@duckdb/node-api';
import { databaseError, isOutOfMemory } from '../db/failures.js';
import { quoteTable, type TableName } from '../db/quote.js';
import { EnrichError } from '../errors.js';
import { type OpenFile, openFile } from './bytes.js';
import { quotingOf } from './csv/dialect.js';
import { CsvReader } from './csv/reader.js';
import { Decoder, encodingNamed } from './decode.js';
import { findFiles, type FoundFile } from './find-files.js';
import { binaryFormat } from './formats.js';
import { nameKey } from './header.js';
import { loadParquet, type ParquetFile } from './parquet/load.js';
import { type AddedColumns, type PathColumn, pathColumnsOf, unlessAmong } from './path-columns.js';
import {
  excerpts,
  fileError,
  type FileOptions,
  LIMITS,
  printable,
  type RowSink,
  type Source,
  type TextReader,
} from './source.js';
import { StagingTable } from './staging-table.js';
import { DocumentReader, textReaderFor } from './text/readers.js';
import { Warnings } from './warnings.js';

export type { FileOptions };

export interface LoadOptions extends FileOptions {
  /**
   * The table to create; it must not exist. In the catalog `temp`, or in an attached scratch
   * database, it goes to disk when it outgrows the memory limit.
   */
  readonly table: TableName;
  /** Adds the Hive partition columns and `filename`, each unless a file has a column of that name. */
  readonly pathColumns?: boolean;
  /** Adds a last column of this name, which no file may have, with each row's place: `tickets.csv, line 12`. */
  readonly placeColumn?: string;
  /** Called if the files are sound but hold no row, before they are refused for having no column either. */
  readonly onEmpty?: () => void;
  readonly signal?: AbortSignal;
}

export interface LoadedFiles {
  /** Every file read: absolute, with links resolved. */
  readonly paths: readonly string[];
  readonly rows: number;
  /** The id column to use unless the user names one: `filename` for text files. */
  readonly defaultId: string | undefined;
  /** The Hive partition columns that `pathColumns` added. */
  readonly partitionColumns: readonly string[];
  readonly addedFilename: boolean;
  /** The VARCHAR columns in which a JSON file had an object or an array, which is stored as its JSON. */
  readonly objectColumns: readonly string[];
  /** Guesses and doubts, one line each, for the user to see. */
  readonly warnings: readonly string[];
}

function checkOptions(options: FileOptions): void {
  const { encoding, skip } = options;
  if (encoding !== undefined) encodingNamed(encoding);
  quotingOf(options);
  if (skip !== undefined && !(Number.isSafeInteger(skip) && skip >= 0)) {
    throw new EnrichError('usage', `--skip takes a number of rows, 0 or more; not ${skip}.`);
  }
}

/** One call of loadFiles. */
class Load {
  documents = 0;
  /** An input that cannot be read a second time. */
  pipe: string | undefined;
  readonly #staging: StagingTable;
  readonly #parquet: ParquetFile[] = [];
  /** The names of each file's columns. */
  #columns = new Map<string, string[]>();
  #workbooks = 0;
  /** How many of the files are CSV or not yet opened. */
  #mayBeCsv = 0;
  #scratch: string | undefined;

  constructor(
    private readonly connection: DuckDBConnection,
    private readonly options: LoadOptions,
    private readonly added: AddedColumns,
    private readonly warnings: Warnings,
  ) {
    this.#staging = new StagingTable(connection, options.table, added);
  }

  get objectColumns(): string[] {
    return this.#staging.objectColumns;
  }

  get pathColumns(): PathColumn[] {
    return unlessAmong(this.added.fromPath, new Set([...this.#columns.values()].flat()));
  }

  async run(files: readonly FoundFile[]): Promise<number> {
    const { table, sheet, signal } = this.options;
    this.#mayBeCsv = files.length;
    for (const [index, file] of files.entries()) {
      if (index % 256 === 0) await nextTurn();
      signal?.throwIfAborted();
      await this.#read(file, files.length === 1);
      if (this.#parquet.length > 0 && this.#columns.size > 0) {
        throw fileError(
          file.path,
          null,
          'Parquet files and others cannot be read in one run. Narrow --file.',
        );
      }
    }
    if (sheet !== undefined && this.#workbooks === 0)
      this.warnings.say('--sheet has no effect: no file is xlsx.');
    await this.#staging.finish();
    let { rows } = this.#staging;
    if (this.#parquet.length > 0) {
      const warn = this.warnings.about.bind(this.warnings);
      ({ rows, columns: this.#columns } = await loadParquet(
        this.connection,
        table,
        this.#parquet,
        this.added,
        warn,
        signal,
      ));
    }
    if (rows === 0) this.options.onEmpty?.();
    this.#compareColumns(files);
    return rows;
  }

  close(): void {
    this.#staging.discard();
    if (this.#scratch) rmSync(this.#scratch, { recursive: true, force: true });
  }

  async #read(file: FoundFile, isAlone: boolean): Promise<void> {
    const { path } = file;
    const opened = await openFile(path, this.options.signal);
    if (opened.isPipe) this.pipe = path;
    try {
      const format = opened.head.length > 0 ? binaryFormat(path, opened.head) : undefined;
      if (format) this.#noteFormat(path, false);
      if (format === 'parquet') {
        this.#parquet.push({ path, location: await this.#onDisk(path, opened, Infinity) });
        return;
      }
      const unit = format === 'xlsx' ? 'row' : 'line';
      const sink = this.#staging.sinkFor(path, unit);
      const source: Source = {
        path,
        options: this.options,
        hasFlags: true,
        warn: (message, line) => this.warnings.about(path, message, line ? `${unit} ${line}` : ''),
      };
      if (format === 'xlsx') {
        this.#workbooks++;
        const { readWorkbook } = await import('./xlsx/workbook.js');
        const location = await this.#onDisk(path, opened, LIMITS.xlsxSheetBytes);
        await readWorkbook(location, source, sink, () => this.#progress());
      } else {
        await this.#readText(file, opened, source, sink, isAlone);
      }
      if (sink.positions.size === 0) this.warnings.about(path, 'the file holds no rows.');
      else
        this.#columns.set(
          path,
          [...sink.positions].map((at) => this.#staging.names[at]),
        );
    } finally {
      await opened.close();
    }
  }

  async #readText(
    file: FoundFile,
    opened: OpenFile,
    source: Source,
    sink: RowSink,
    isAlone: boolean,
  ): Promise<void> {
    const decoder = new Decoder(source);
    let reader: TextReader | undefined;
    for await (const { bytes, isLast } of opened.pieces) {
      const text = decoder.decode(bytes, isLast);
      if (!reader) {
        reader = textReaderFor(source, sink, file, text, isAlone);
        this.#noteFormat(file.path, reader instanceof CsvReader);
      }
      for (let piece = text; reader.read(piece, isLast); piece = '') await this.#progress();
      await this.#progress();
    }
    if (reader instanceof DocumentReader) this.documents++;
  }

  /** Refuses --quote and --escape as soon as it is certain that no file has a use for them. */
  #noteFormat(path: string, isCsv: boolean): void {
    const flag = (['quote', 'escape'] as const).find((name) => this.options[name] !== undefined);
    if (isCsv || --this.#mayBeCsv > 0 || !flag) return;
    const remedy = /\.txt(\.gz)?$/i.test(path) ? ', or give --delimiter if the file is a table' : '';
    throw new EnrichError(
      'usage',
      `--${flag} applies to CSV and TSV files, and ${printable(path)} is not read as one. Leave it out${remedy}.`,
    );
  }

  async #progress(): Promise<void> {
    this.options.signal?.throwIfAborted();
    await this.#staging.flush();
  }

  /** Parquet and xlsx are read from their end, so a gzipped or piped one is first written out. */
  async #onDisk(path: string, opened: OpenFile, limit: number): Promise<string> {
    if (opened.isPlain) return path;
    this.#scratch ??= mkdtempSync(join(tmpdir(), 'enrich-'));
    const location = join(this.#scratch, String(this.#parquet.length + this.#workbooks));
    let size = 0;
    for await (const { bytes } of opened.pieces) {
      if ((size += bytes.length) > limit) {
        throw fileError(
          path,
          null,
          `it unpacks to more than the limit of ${limit / 1e6} MB. Save it as CSV.`,
        );
      }
      appendFileSync(location, bytes);
    }
    return location;
  }

  #compareColumns(files: readonly FoundFile[]): void {
    if (this.#columns.size === 0) {
      const others = files.length > 1 ? ', and so are the others' : '';
      throw fileError(
        files[0].path,
        null,
        `the file is empty${others}: no header and no rows. Check the export.`,
      );
    }
    const names = [...new Set([...this.#columns.values()].flat())];
    const all = [...new Map(names.map((name) => [nameKey(name), name]))];
    for (const [path, own] of this.#columns) {
      if (own.length === all.length) continue;
      const keys = new Set(own.map(nameKey));
      const missing = excerpts(all.filter(([key]) => !keys.has(key)).map(([, name]) => name));
      this.warnings.about(path, `unlike other files it has no ${missing}, so its rows have NULL there.`);
    }
  }
}

/**
 * Creates `options.table` from files, folders and globs (see docs/files.md). A plain scan of it gives the
 * rows in file order, provided that DuckDB's `preserve_insertion_order` is on, as it is by default.
 *
 * Parquet keeps its types; every other format gives VARCHAR columns, so values stay as typed. Names are
 * trimmed and keep their letter case. Call it outside a transaction. On failure no table is left, and it
 * throws an EnrichError, or the signal's reason.
 */
export async function loadFiles(
  connection: DuckDBConnection,
  patterns: readonly string[],
  options: LoadOptions,
): Promise<LoadedFiles> {
  const { table, signal } = options;
  checkOptions(options);
  const warnings = new Warnings();
  const files = await findFiles(patterns, (message) => warnings.say(message));
  const fromPath = options.pathColumns ? pathColumnsOf(files.map(({ path }) => path)) : [];
  const load = new Load(connection, options, { fromPath, place: options.placeColumn }, warnings);
  const interrupt = (): void => connection.interrupt();
  signal?.addEventListener('abort', interrupt);
  try {
    const rows = await load.run(files);
    const { pathColumns, objectColumns } = load;
    return {
      paths: files.map(({ realPath }) => realPath),
      rows,
      defaultId: load.documents === files.length ? 'filename' : undefined,
      partitionColumns: pathColumns.filter(({ isPartition }) => isPartition).map(({ name }) => name),
      addedFilename: pathColumns.some(({ isPartition }) => !isPartition),
      objectColumns,
      warnings: warnings.list(),
    };
  } catch (error) {
    load.close();
    // The first error is the one to report.
    await connection.run(`DROP TABLE IF EXISTS ${quoteTable(table)}`).catch(() => undefined);
    signal?.throwIfAborted();
    // A caller may try again with more memory, and would then get only the rest of a pipe.
    if (load.pipe !== undefined && isOutOfMemory(error)) {
      throw fileError(
        load.pipe,
        null,
        'this pipe needs more memory. Raise --memory-limit, or save it as a file.',
      );
    }
    throw databaseError(error, 'Cannot load the files');
  } finally {
    signal?.removeEventListener('abort', interrupt);
    load.close();
  }
}
