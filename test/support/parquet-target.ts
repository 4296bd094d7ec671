import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { query } from './database.js';

export function parquetTarget({ cwd }) {
  const out = join(cwd, 'out.parquet');
  const select = (sql) => query(':memory:', sql.replace('OUT', `'${out}'`));
  /** As pyarrow does, this carries the file's metadata over. */
  async function rewrite(sql, keys = ['enrich', 'enrich.record']) {
    const entries = await select(
      'SELECT decode(key) AS key, decode(value) AS value FROM parquet_kv_metadata(OUT)',
    );
    const metadata = entries
      .filter(({ key }) => keys.includes(key))
      .map(({ key, value }) => `'${key}': '${value.replaceAll("'", "''")}'`);
    await select(`COPY (${sql}) TO '${out}.new' (FORMAT parquet, KV_METADATA {${metadata.join()}})`);
    renameSync(`${out}.new`, out);
  }
  return {
    out,
    sqlName: `'${out}'`,
    runsFlags: ['--file', out],
    select,
    rewrite,
    rows: () => select('FROM OUT'),
    createForeign: () => select(`COPY (SELECT 1 AS id, 'Mine.' AS text) TO OUT`),
    editNouns: (id) => rewrite(`SELECT * REPLACE (if(id = ${id}, ['mine'], nouns) AS nouns) FROM OUT`),
    addColumn: () => rewrite('SELECT *, 1 AS mine FROM OUT'),
  };
}
