import type { DuckDBConnection, DuckDBPreparedStatement, DuckDBResult } from '@duckdb/node-api';
import { duckdb } from './driver.js';
import type { Database } from './open.js';
import { askForUtf8 } from './postgres.js';
import { inTransaction, selectNumbers } from './query.js';

/** DuckLake ties these functions to the transaction in which they are prepared, and they fail in any other. */
const LAKE_UPKEEP = /rewrite_data_files|merge_adjacent_files|flush_inlined_data/i;

export interface StatementRun {
  readonly statement: DuckDBPreparedStatement;
  readonly result: DuckDBResult;
}

/** Runs one statement, and can be called again after a failure. With `mayStream`, a query returns before all of its rows are there. */
export type UserStatement = (options?: { readonly mayStream: boolean }) => Promise<StatementRun>;

async function isInTransaction(connection: DuckDBConnection): Promise<boolean> {
  const current = (): Promise<{ id: number }> =>
    selectNumbers(connection, 'SELECT system.main.txid_current() AS id');
  return (await current()).id === (await current()).id;
}

/** The statements of a user's script, to be run in order. Throws if any of them has a syntax error. */
export async function parseScript(
  { connection, guarded }: Database,
  script: string,
): Promise<UserStatement[]> {
  const { CALL, SELECT } = duckdb().StatementType;
  askForUtf8(script);
  let statements = await connection.extractStatements(script);
  const hasUpkeep = LAKE_UPKEEP.test(script);
  let lastPrepared = -1;

  /** Preparing uses a parsed statement up, so the script is parsed again for another try. */
  async function prepare(index: number): Promise<DuckDBPreparedStatement> {
    if (index <= lastPrepared) statements = await connection.extractStatements(script);
    lastPrepared = index;
    return statements.prepare(index);
  }

  async function needsTransaction(index: number): Promise<boolean> {
    if (!hasUpkeep) return false;
    const probe = await prepare(index);
    const type = probe.statementType;
    probe.destroySync();
    return (type === CALL || type === SELECT) && !(await isInTransaction(connection));
  }

  async function run(index: number, mayStream: boolean): Promise<StatementRun> {
    const statement = await prepare(index);
    // A statement that changes something must have finished, and must never run twice.
    const streams = mayStream && statement.statementType === SELECT;
    return { statement, result: await (streams ? statement.stream() : statement.run()) };
  }

  return Array.from(
    { length: statements.count },
    (_, index): UserStatement =>
      (options) =>
        guarded(async () =>
          (await needsTransaction(index))
            ? inTransaction(connection, () => run(index, false))
            : run(index, options?.mayStream ?? false),
        ),
  );
}
