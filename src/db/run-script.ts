import type {
  DuckDBBlobVector,
  DuckDBConnection,
  DuckDBDataChunk,
  DuckDBType,
  DuckDBValue,
} from '@duckdb/node-api';
import { messageOf } from '../errors.js';
import { duckdb, DuckDBTypeId } from './driver.js';
import type { Database } from './open.js';
import { parseScript, type StatementRun } from './user-statements.js';

/** The rows that one statement returns. Read or abandon them before asking for the next result. */
export interface RowStream {
  readonly names: readonly string[];
  readonly types: readonly DuckDBType[];
  /** Whether this is the output of EXPLAIN, whose last column is drawn text. */
  readonly isPlan: boolean;
  /** Ends only after the last row; if the query fails on the way, this throws. */
  readonly batches: AsyncIterable<DuckDBValue[][]>;
}

/** Learning the cause of a late failure means holding the rows before it in memory. */
const MOST_ROWS_REPLAYED = 5_000_000;

type RawVector = Parameters<typeof DuckDBBlobVector.fromRawVector>[0];

/** The driver drops a string's leading byte-order mark, so strings are read as bytes, which have the same layout. */
function valuesOf(chunk: DuckDBDataChunk, column: number): DuckDBValue[] {
  const vector = chunk.getColumnVector(column);
  if (vector.type.typeId !== DuckDBTypeId.VARCHAR) return vector.toArray();
  return duckdb()
    .DuckDBBlobVector.fromRawVector((vector as unknown as { vector: RawVector }).vector, chunk.rowCount)
    .toArray()
    .map((blob) => blob && Buffer.from(blob.bytes).toString());
}

/** Ends only after the last row. */
async function* chunksOf({ result, statement }: StatementRun): AsyncGenerator<DuckDBDataChunk, void> {
  let rows = 0;
  for await (const chunk of result) {
    rows += chunk.rowCount;
    yield chunk;
  }
  // In DuckDB 1.5 a stream that fails ends like one that is complete. Only its type tells, and the message is lost:
  // to get that, the query runs again without streaming, and throws.
  if (result.returnType !== duckdb().ResultReturnType.INVALID) return;
  if (rows <= MOST_ROWS_REPLAYED) await statement.run().catch(rethrowUnlessAborted);
  throw new Error(`It stopped after ${rows} rows. To see why, run it with EXPLAIN ANALYZE in front.`);
}

/** Waits for the first rows, so that nothing is printed of a query that fails at once. */
async function batchesOf(run: StatementRun): Promise<RowStream['batches']> {
  const chunks = chunksOf(run);
  const first = await chunks.next();
  return (async function* () {
    for (let next = first; !next.done; next = await chunks.next()) {
      const chunk = next.value;
      const columns = Array.from({ length: chunk.columnCount }, (_, column) => valuesOf(chunk, column));
      yield columns[0].map((_, row) => columns.map((values) => values[row]));
    }
  })();
}

/** An abandoned query may be waiting for nlp() on this thread, so a synchronous close would never return. */
async function finish(connection: DuckDBConnection, { result }: StatementRun): Promise<void> {
  // In DuckDB 1.5 a new statement ends it from another thread. In 2 it blocks the connection until it is read to its end.
  const isBlocked = (error: unknown): boolean => messageOf(error).includes('has an open result');
  if (!(await connection.run('SELECT 1').then(() => false, isBlocked))) return;
  connection.interrupt();
  await result.fetchAllChunks().catch(() => undefined);
}

/** Inside the user's own transaction the second run is refused, which says nothing about the cause. */
function rethrowUnlessAborted(error: Error): void {
  if (!error.message.includes('transaction is aborted')) throw error;
}

/** Runs statements in order, and yields the rows of each that returns any, or of the last statement alone. */
export async function* runScript(
  database: Database,
  script: string,
  wanted: 'all' | 'last',
): AsyncGenerator<RowStream> {
  const { ResultReturnType, StatementType } = duckdb();
  const statements = await parseScript(database, script);
  for (const run of statements) {
    const isWanted = wanted === 'all' || run === statements.at(-1);
    const started = await run({ mayStream: isWanted });
    const { statement, result } = started;
    const type = statement.statementType;
    if (!isWanted || (type !== StatementType.SELECT && result.returnType !== ResultReturnType.QUERY_RESULT))
      continue;
    try {
      yield {
        names: result.deduplicatedColumnNames(),
        types: result.columnTypes(),
        isPlan: type === StatementType.EXPLAIN,
        batches: await batchesOf(started),
      };
    } finally {
      await finish(database.connection, started);
    }
  }
}
