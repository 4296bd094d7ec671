import { selectNumbers } from '../../db/query.js';
import { quoteName, quotePath, quoteText } from '../../db/quote.js';
import { describeColumns } from '../../db/tables.js';
import type { FileFormat } from './format.js';

const PART_OPTIONS = 'FORMAT parquet, COMPRESSION uncompressed, DICTIONARY_SIZE_LIMIT 0';
const MARK = 'enrich';
const ROW_GROUP_TEXT_BYTES = 4_000_000;

/** Parquet has no 128-bit integers, and DuckDB would round such ids to doubles. */
function parquetType(type: string): string {
  return /^U?HUGEINT$/.test(type) ? 'VARCHAR' : type;
}

function scanOf(paths: readonly string[]): string {
  return `read_parquet([${paths.map(quotePath).join(', ')}], hive_partitioning = false, binary_as_string = false)`;
}

export const PARQUET: FileFormat = {
  doubt: '',

  async recognize(connection, path) {
    const sql = `SELECT (SELECT count(*) FROM parquet_kv_metadata(${quotePath(path)}) WHERE key = '${MARK}') AS marks,
      (SELECT num_rows FROM parquet_file_metadata(${quotePath(path)})) AS count`;
    const found = await selectNumbers<'marks' | 'count'>(connection, sql).catch(() => null);
    if (!found?.marks) return null;
    const scan = scanOf([path]);
    return { scan, columns: await describeColumns(connection, scan), count: found.count };
  },

  /**
   * A Parquet file cannot be appended to, so each page goes to a part, and the parts are joined at the
   * end. From one table, DuckDB would copy a whole vector of rows at once, however long they are.
   */
  async create(connection, path, columns, bytesPerRow) {
    const parts: string[] = [];
    const typed = columns.map(
      ({ name, type }) => `${quoteName(name)}::${parquetType(type)} AS ${quoteName(name)}`,
    );
    async function add(table: string): Promise<void> {
      const part = `${path}.${parts.length}`;
      await connection.run(
        `COPY (SELECT ${typed.join(', ')} FROM ${table}) TO ${quoteText(part)} (${PART_OPTIONS})`,
      );
      parts.push(part);
    }
    // An empty first part gives the file its columns even if there are no rows.
    await add(`(SELECT ${columns.map(({ name }) => `NULL AS ${quoteName(name)}`).join(', ')} LIMIT 0)`);
    const groupRows = Math.min(Math.ceil(ROW_GROUP_TEXT_BYTES / (bytesPerRow || 1)), 122_880);
    return {
      add,
      async finish(): Promise<void> {
        await connection.run(`COPY (FROM ${scanOf(parts)}) TO ${quoteText(path)}
          (FORMAT parquet, ROW_GROUP_SIZE ${groupRows}, DICTIONARY_SIZE_LIMIT 65536, KV_METADATA {${MARK}: '1'})`);
      },
    };
  },
};
