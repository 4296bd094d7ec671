import { DuckDBInstance } from '@duckdb/node-api';

async function using(path, work) {
  const instance = await DuckDBInstance.create(path);
  const connection = await instance.connect();
  try {
    return await work(connection);
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

/** Creates the table `texts (id, text)`. */
export function createSource(path, texts) {
  return using(path, async (connection) => {
    await connection.run('CREATE TABLE texts (id INTEGER, text VARCHAR)');
    const appender = await connection.createAppender('texts');
    let id = 0;
    for (const text of texts) {
      appender.appendInteger(++id);
      appender.appendVarchar(text);
      appender.endRow();
    }
    appender.closeSync();
  });
}

export function countTexts(path) {
  return using(path, async (connection) =>
    Number((await connection.runAndReadAll('SELECT count(*) FROM texts')).value(0, 0)),
  );
}

export function countTextBytes(path) {
  return using(path, async (connection) =>
    Number((await connection.runAndReadAll('SELECT sum(strlen(text)) FROM texts')).value(0, 0)),
  );
}

export function runSql(path, sql) {
  return using(path, (connection) => connection.run(sql));
}

/** Edits every hundredth text, with DuckDB's default settings, as a user's nightly load would. */
export function editOnePercent(path) {
  return runSql(path, `UPDATE texts SET text = text || ' That is all.' WHERE id % 100 = 50`);
}
