import type { DuckDBValue } from '@duckdb/node-api';
import { selectNumbers } from '../../db/query.js';
import { quoteName, quotePath, quoteText } from '../../db/quote.js';
import { describeColumns, findColumn } from '../../db/tables.js';
import { outputRows } from '../../incremental/relation.js';
import { PARQUET_TYPES } from '../parquet-types.js';
import type { FileFormat } from './format.js';
import { footerSql, readFooter, vouchedChecksums } from './parquet-footer.js';

/** In the first version of GeoParquet, a part without a geometry would have another type than the rest. */
const PART_OPTIONS = `FORMAT parquet, COMPRESSION uncompressed, DICTIONARY_SIZE_LIMIT 0, GEOPARQUET_VERSION 'V2'`;
const ROW_GROUP_TEXT_BYTES = 4_000_000;
const ROW_NUMBER = 'file_row_number';

function scanOf(paths: readonly string[]): string {
  return `read_parquet([${paths.map(quotePath).join(', ')}], hive_partitioning = false, binary_as_string = false)`;
}

export const PARQUET: FileFormat = {
  doubt: '',
  types: PARQUET_TYPES,
  canCompress: true,
  keepsRecord: true,

  async recognize(connection, path) {
    const footer = await readFooter(connection, path);
    const sql = `SELECT num_rows AS count FROM parquet_file_metadata(${quotePath(path)})`;
    const scan = scanOf([path]);
    const columns = await describeColumns(connection, scan).catch((error: unknown) => {
      if (footer) throw error;
    });
    if (!columns) return null;
    const { count } = await selectNumbers<'count'>(connection, sql);
    const rows = outputRows(
      scan,
      columns,
      findColumn(columns, ROW_NUMBER) ? 'row_number() OVER ()' : ROW_NUMBER,
    );
    const record = footer?.record;
    if (!record) return { rows, columns, count, isForeign: !footer };
    const readChecksums = () => vouchedChecksums(connection, record, rows, columns);
    return { rows, columns, count, record: { ...record, readChecksums } };
  },

  /**
   * A Parquet file cannot be appended to, so each page goes to a part, and the parts are joined at the
   * end. From one table, DuckDB would copy a whole vector of rows at once, however long they are.
   */
  async create(connection, { path, table, columns, bytesPerRow }) {
    const parts: string[] = [];
    const typed = columns.map(({ name, type }) => `${quoteName(name)}::${type} AS ${quoteName(name)}`);
    async function write(query: string, parameters?: DuckDBValue[]): Promise<string> {
      const part = `${path}.${parts.length}`;
      await connection.run(
        `COPY (SELECT ${typed.join(', ')} FROM (${query})) TO ${quoteText(part)} (${PART_OPTIONS})`,
        parameters,
      );
      parts.push(part);
      return scanOf([part]);
    }
    // An empty first part gives the file its columns even if there are no rows.
    await write(`FROM ${table}`);
    const groupRows = Math.min(Math.ceil(ROW_GROUP_TEXT_BYTES / (bytesPerRow || 1)), 122_880);
    return {
      write,
      async finish(record): Promise<void> {
        const codec = record.state.compressed ? 'zstd' : 'snappy';
        await connection.run(`COPY (FROM ${scanOf(parts)}) TO ${quoteText(path)}
          (FORMAT parquet, COMPRESSION ${codec}, ROW_GROUP_SIZE ${groupRows}, DICTIONARY_SIZE_LIMIT 65536, KV_METADATA ${await footerSql(connection, record)})`);
      },
    };
  },
};
