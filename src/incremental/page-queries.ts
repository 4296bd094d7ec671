import type { DuckDBConnection } from '@duckdb/node-api';
import { selectRows } from '../db/query.js';
import { quoteName } from '../db/quote.js';
import { type ColumnName, COLUMNS } from '../nlp/columns.js';
import type { PipelineSpec } from '../nlp/spec.js';
import { IS_ANALYSED, type Page, type PagedWork } from './pages.js';
import { canBeScanned, exactlySql, nearSql } from './places.js';
import { outputColumn, Relation, sourceColumn, type TempTable } from './relation.js';
import { hasEscape, PACKED_ROWS, type PackedBatch, packedParameters, partsSql, unpackSql } from './unpack.js';

export interface KeyedText {
  readonly key: string;
  readonly text: string | null;
  /** Whether it needs only the work's missing columns. */
  readonly isStored: boolean;
}

type PackedRows = Relation<'place' | 'packed'>;

/** Where a page's values are in the previous output, in the journal and among the originals, in the order of its rows. */
type Places = Record<'stored' | 'journal' | 'repeat', readonly number[]>;

const ORDER = '__enrich_position';

function inPage({ first, last }: Page): string {
  return `position BETWEEN ${first} AND ${last}`;
}

/** By column, the SQL that takes its value out of a page's packed rows. */
function unpacked({ columns }: PipelineSpec, hasEscapes: boolean): Map<ColumnName, string> {
  const values = unpackSql(
    columns.map((name) => COLUMNS[name].type),
    'page.parts',
    hasEscapes,
  );
  return new Map(columns.map((name, index) => [name, values[index]]));
}

/** Reads each page's texts, and joins the results to its rows. No list ever passes through JavaScript. */
export class PageQueries {
  private constructor(
    private readonly connection: DuckDBConnection,
    private readonly work: PagedWork,
    /** The results of the texts that occur again, by the position of their first row. */
    private readonly originals: TempTable<'place' | 'packed'>,
  ) {}

  static async open(connection: DuckDBConnection, work: PagedWork): Promise<PageQueries> {
    const none = Relation.of(['place', 'packed'], `SELECT 0::BIGINT AS place, '' AS packed LIMIT 0`);
    return new PageQueries(connection, work, await none.materialized(connection, 'originals'));
  }

  /** The texts of the page that have to be analysed. */
  async readTexts(page: Page): Promise<KeyedText[]> {
    if (page.texts === 0) return [];
    const { rows, origins, roles } = this.work;
    const isPlain = page.texts === page.rows && page.stored === 0;
    const chosen = `LEFT JOIN ${origins.where(inPage(page))} AS origins USING (position, key) WHERE ${IS_ANALYSED}`;
    // One string a row is quickest to read, and a prefix keeps a leading U+FEFF from being dropped on the way.
    const result = await this.connection.runAndReadAll(
      `SELECT concat(${isPlain ? `'-'` : `if(origins.place IS NULL, '-', '+')`}, hex(key), ':', ${sourceColumn(roles.text)})
       FROM ${rows.where(inPage(page))} ${isPlain ? '' : chosen}`,
    );
    const values = (result.getColumns()[0] ?? []) as string[];
    if (values.length !== page.texts)
      throw new Error(`Read ${values.length} of a page's ${page.texts} texts.`);
    return values.map((value) => {
      const key = value.slice(1, value.indexOf(':'));
      return { key, text: key === '0' ? null : value.slice(key.length + 2), isStored: value[0] === '+' };
    });
  }

  /** Call it for each page in turn, with the results for its texts. */
  async keepOriginals(page: Page, batches: readonly PackedBatch[]): Promise<void> {
    if (!page.repeated) return;
    await this.connection.run(
      `INSERT INTO ${this.originals} SELECT position, packed
       FROM (${PACKED_ROWS}) JOIN ${this.work.origins.where(`${inPage(page)} AND origin = 'original'`)} ON hex_key = hex(key)`,
      packedParameters(this.connection, batches),
    );
  }

  /** A query for the page's rows of the output, in order. It takes the packedParameters of the page's results. */
  async outputRows(page: Page, batches: readonly PackedBatch[], anyFailed: boolean): Promise<string> {
    const hasEscapes = page.lookedUp > 0 || batches.some(hasEscape);
    const { rows, carried, journal } = this.work;
    const places = await this.#placesOf(page);
    const packed = [
      PACKED_ROWS,
      ...this.#packedFrom(page, 'journal', journal?.rows, places),
      ...this.#packedFrom(page, 'repeat', this.originals, places),
    ];
    const columns = carried.map(({ name }) => `page.${sourceColumn(name)} AS ${quoteName(name)}`);
    const select = (part: Page, from: string): string =>
      `${[...columns, ...this.#values(part, anyFailed, hasEscapes)].join(', ')} FROM (SELECT *, ${partsSql('packed')} AS parts FROM ${from}) AS page`;
    // Rows are sorted while their new values are still packed, which is much cheaper than sorting lists.
    const sorted = (condition: string, join = ''): string => `(
      FROM (SELECT * EXCLUDE (place), hex(key) AS hex_key FROM ${rows.where(`${inPage(page)} AND ${condition}`)})
      LEFT JOIN (${packed.join(' UNION ALL ')}) USING (hex_key) ${join} ORDER BY position)`;
    if (page.stored === 0) return `SELECT ${select(page, sorted('true'))}`;
    if (!canBeScanned(places.stored))
      return `SELECT ${select(page, sorted('true', `LEFT JOIN ${this.#storedByPosition(page, places)} USING (position)`))}`;

    // Where they come in order, the stored lists pass straight through. A join and a sort would each copy them.
    const isStored = `position IN (SELECT position FROM ${this.work.origins.where(`${inPage(page)} AND place IS NOT NULL`)})`;
    const scanned = (condition: string): string =>
      select(
        { ...page, rows: page.stored },
        `${this.#stored(exactlySql(places.stored))} POSITIONAL JOIN ${sorted(condition)}`,
      );
    if (page.stored === page.rows) return `SELECT ${scanned('true')}`;
    const others = select({ ...page, stored: 0 }, sorted(`NOT ${isStored}`));
    return `SELECT * EXCLUDE (${ORDER}) FROM (
      SELECT position AS ${ORDER}, ${scanned(isStored)} UNION ALL SELECT position, ${others}) ORDER BY ${ORDER}`;
  }

  async #placesOf(page: Page): Promise<Places> {
    if (page.stored + page.lookedUp === 0) return { stored: [], journal: [], repeat: [] };
    const list = (place: string, condition: string): string =>
      `coalesce(list(${place}::DOUBLE) FILTER (${condition}), [])`;
    const [places] = await selectRows<Places>(
      this.connection,
      `SELECT coalesce(list(place::DOUBLE ORDER BY position) FILTER (place IS NOT NULL), []) AS stored,
         ${list('packed_at', `origin = 'journal'`)} AS journal, ${list('packed_at', `origin = 'repeat'`)} AS repeat
       FROM ${this.work.origins.where(inPage(page))}`,
    );
    return places;
  }

  #packedFrom(
    page: Page,
    origin: 'journal' | 'repeat',
    packed: PackedRows | undefined,
    places: Places,
  ): string[] {
    if (!packed || places[origin].length === 0) return [];
    const wanted = this.work.origins.where(`${inPage(page)} AND origin = '${origin}'`);
    return [
      `(SELECT hex_key, packed FROM (SELECT place, packed FROM ${packed.where(nearSql(places[origin]))})
        JOIN (SELECT DISTINCT packed_at AS place, hex(key) AS hex_key FROM ${wanted}) USING (place))`,
    ];
  }

  /** The `place` and the reusable columns of the previous output's rows that meet a condition. */
  #stored(condition: string): string {
    const { values, columns } = this.work.reusable!;
    return `(SELECT place, ${columns.map(outputColumn).join(', ')} FROM ${values.where(condition)})`;
  }

  #storedByPosition(page: Page, places: Places): string {
    const wanted = `(SELECT position, place FROM ${this.work.origins.where(inPage(page))})`;
    return `(FROM ${this.#stored(nearSql(places.stored))} JOIN ${wanted} USING (place))`;
  }

  #values(page: Page, anyFailed: boolean, hasEscapes: boolean): string[] {
    const { spec, missing } = this.work;
    const [fresh, added] = [unpacked(spec, hasEscapes), missing && unpacked(missing, hasEscapes)];
    return spec.columns.map((name) => {
      const stored = `page.${outputColumn(name)}`;
      // A text whose missing columns failed gets NULL in the others too, as it would in a fresh run.
      const reused = added && anyFailed ? `CASE WHEN page.parts IS NOT NULL THEN ${stored} END` : stored;
      const ifStored = added?.get(name) ?? reused;
      const either = `CASE WHEN page.place IS NULL THEN ${fresh.get(name)} ELSE ${ifStored} END`;
      const value = page.stored === 0 ? fresh.get(name) : page.stored === page.rows ? ifStored : either;
      return `${value} AS ${quoteName(name)}`;
    });
  }
}
