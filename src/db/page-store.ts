import type { DuckDBConnection, DuckDBValue } from '@duckdb/node-api';
import { COLUMNS, type ColumnName } from '../nlp/columns.js';
import { type PackedBatch, packedParameters } from './journal.js';
import { LOOKUPS, type Origin, type Page, type Work } from './pages.js';
import { quoteName, quoteText } from './quote.js';
import { aliasOf, type Snapshot } from './snapshot.js';
import { PACKED_ROWS, partsSql, unpackSql } from './unpack.js';

export interface KeyedText {
  readonly key: string;
  readonly text: string | null;
}

/** Takes a query for the next rows of the output, and its parameters. */
export type Sink = (query: string, parameters: DuckDBValue[]) => Promise<void>;

const REPEATED = 'temp.main.__enrich_repeated';

/** Has the `hex_key` and `reason` of each text that failed. */
export const FAILED = 'temp.main.__enrich_failed';

/** Reads each page's texts, and joins the results to its rows. No list ever passes through JavaScript. */
export class PageStore {
  constructor(
    private readonly connection: DuckDBConnection,
    private readonly snapshot: Snapshot,
    private readonly work: Work,
    private readonly columns: readonly ColumnName[],
  ) {}

  async open(tooLongReason: string): Promise<void> {
    await this.connection.run(`
      CREATE OR REPLACE TEMP TABLE ${REPEATED} (ref BIGINT, hex_key VARCHAR, packed VARCHAR);
      CREATE OR REPLACE TEMP TABLE ${FAILED} AS
      SELECT DISTINCT hex(key) AS hex_key, ${quoteText(tooLongReason)} AS reason FROM ${LOOKUPS} WHERE origin = 'too_long'`);
  }

  /** The texts of the page that have to be analysed. */
  async readTexts(page: Page): Promise<KeyedText[]> {
    if (page.texts === 0) return [];
    const others =
      page.texts < page.rows ? `ANTI JOIN (${this.#lookups(page)} AND origin != 'original') USING (pos)` : '';
    // One string a row is quickest to read, and a prefix keeps a leading U+FEFF from being dropped on the way.
    const result = await this.connection.runAndReadAll(
      `SELECT concat(hex(key), ':', ${aliasOf(this.snapshot, this.snapshot.roles.text)}) FROM (${this.#rows(page)}) ${others}`,
    );
    const values = (result.getColumns()[0] ?? []) as string[];
    if (values.length !== page.texts)
      throw new Error(`Read ${values.length} of a page's ${page.texts} texts.`);
    return values.map((value) => {
      const key = value.slice(0, value.indexOf(':'));
      return { key, text: key === '0' ? null : value.slice(key.length + 1) };
    });
  }

  /** Call it for each page in turn, with the results for its texts. */
  async write(page: Page, batches: readonly PackedBatch[], sink: Sink): Promise<void> {
    const parameters = packedParameters(batches);
    await sink(this.#outputRows(page), parameters);
    if (!page.repeated) return;
    await this.connection.run(
      `INSERT INTO ${REPEATED} SELECT ref, hex_key, packed
       FROM (${PACKED_ROWS}) JOIN (${this.#lookups(page)} AND origin = 'original') ON hex_key = hex(key)`,
      parameters,
    );
  }

  /** Takes reasons by key. */
  async addFailures(reasons: ReadonlyMap<string, string>): Promise<void> {
    if (reasons.size === 0) return;
    const entries = JSON.stringify(
      [...reasons].map(([key, reason]) => ({ key, reason: reason.toWellFormed() })),
    );
    const type = `'[{"key": "VARCHAR", "reason": "VARCHAR"}]'`;
    await this.connection.run(
      `INSERT INTO ${FAILED} SELECT unnest(from_json($1, ${type}), recursive := true)`,
      [entries],
    );
  }

  /** A query for the `id` and `reason` of each row that failed. */
  get failures(): string {
    const ids = this.snapshot.roles.id.map((name) => [quoteText(name), aliasOf(this.snapshot, name)]);
    const id = ids.length === 1 ? ids[0][1] : `json_object(${ids.flat().join(', ')})`;
    return `SELECT ${id}::VARCHAR AS id, reason FROM ${this.work.rows} JOIN ${FAILED} ON hex_key = hex(key) ORDER BY pos`;
  }

  #rows({ first, last }: Page): string {
    return `FROM ${this.work.rows} WHERE pos BETWEEN ${first} AND ${last}`;
  }

  #lookups({ first, last }: Page): string {
    return `FROM ${LOOKUPS} WHERE pos BETWEEN ${first} AND ${last}`;
  }

  /** What the page needs of a relation with a `ref` column, or nothing. The range lets DuckDB skip the rest. */
  #lookUp(page: Page, origin: Origin, relation: string | undefined): string | undefined {
    const [low, high] = page.refs[origin];
    if (low === null) return undefined;
    const wanted = `SELECT DISTINCT ref, hex(key) AS hex_key FROM (${this.#lookups(page)} AND origin = '${origin}')`;
    return `(SELECT wanted.hex_key, ${origin === 'previous' ? 'stored.* EXCLUDE (ref)' : 'packed'}
      FROM (FROM ${relation} WHERE ref BETWEEN ${low} AND ${high}) AS stored JOIN (${wanted}) AS wanted USING (ref))`;
  }

  #outputRows(page: Page): string {
    const packed = [
      PACKED_ROWS,
      this.#lookUp(page, 'journal', this.work.journal),
      this.#lookUp(page, 'repeat', REPEATED),
    ];
    const previous = this.#lookUp(page, 'previous', this.work.previous?.values);
    const carried = this.snapshot.carried.map(({ name }, index) => `c${index} AS ${quoteName(name)}`);
    const values = unpackSql(
      this.columns.map((name) => COLUMNS[name].type),
      'page.parts',
    ).map((unpacked, index) => {
      const value = previous
        ? `CASE WHEN page.parts IS NULL THEN page.v${index} ELSE ${unpacked} END`
        : unpacked;
      return `${value} AS ${quoteName(this.columns[index])}`;
    });
    // Rows are sorted while their values are still packed, which is much cheaper than sorting lists.
    return `
      SELECT ${[...carried.map((column) => `page.${column}`), ...values].join(', ')} FROM (
        SELECT *, ${partsSql('packed')} AS parts FROM (
          FROM (SELECT *, hex(key) AS hex_key ${this.#rows(page)})
          LEFT JOIN (${packed.filter(Boolean).join(' UNION ALL ')}) USING (hex_key)
          ${previous ? `LEFT JOIN ${previous} USING (hex_key)` : ''}
          ORDER BY pos)) AS page`;
  }
}
