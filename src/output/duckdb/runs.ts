import type { DuckDBConnection } from '@duckdb/node-api';
import { selectRows } from '../../db/query.js';
import { EnrichError } from '../../errors.js';
import type { Failure } from '../../incremental/failures.js';
import type { Relation } from '../../incremental/relation.js';
import type { PipelineIdentity } from '../../nlp/spec.js';
import type { RunCounts, RunRecord, RunStart, RunStatus } from '../run-record.js';
import { bookkeepingTable, hasBookkeeping } from './bookkeeping.js';

type RunEnd = Partial<RunCounts> & { status?: RunStatus; seconds: number; error?: string };

/** Only the process that holds the lock can have a run going, so any other `running` record is of a dead one. */
export const liveRuns = new Set<string>();

/** A scheduler gives every try the same id, so the record of one that did not fully succeed makes way for the next. */
async function forgetEarlierTry(connection: DuckDBConnection, catalog: string, runId: string): Promise<void> {
  const [earlier] = await selectRows<{ succeeded: boolean }>(
    connection,
    `SELECT status = 'done' AND failed = 0 AS succeeded FROM ${bookkeepingTable(catalog, 'runs')} WHERE run_id = $1`,
    [runId],
  );
  if (!earlier) return;
  if (earlier.succeeded) {
    throw new EnrichError(
      'usage',
      `There is a run ${JSON.stringify(runId)} already, which succeeded. Give another id, or none.`,
    );
  }
  for (const table of ['runs', 'failures'] as const)
    await connection.run(`DELETE FROM ${bookkeepingTable(catalog, table)} WHERE run_id = $1`, [runId]);
}

/** Call it inside a transaction. */
export async function startRun(connection: DuckDBConnection, catalog: string, run: RunStart): Promise<void> {
  const table = bookkeepingTable(catalog, 'runs');
  await forgetEarlierTry(connection, catalog, run.runId);
  await connection.run(`UPDATE ${table} SET status = 'killed' WHERE status = 'running'`);
  const { runId, startedAt, job, source, output, pipeline } = run;
  await connection.run(
    `INSERT INTO ${table} (run_id, status, started_at, job, source, output, pipeline_version, model, pipeline)
     VALUES ($1, 'running', $2, $3, $4, $5, $6, $7, $8)`,
    [
      runId,
      startedAt.toISOString(),
      job,
      source,
      output,
      pipeline.version,
      pipeline.model,
      JSON.stringify(pipeline),
    ],
  );
}

export async function updateRun(
  connection: DuckDBConnection,
  catalog: string,
  runId: string,
  end: RunEnd,
): Promise<void> {
  const changes = Object.keys(end).map((name, index) => `"${name}" = $${index + 2}`);
  const sql = `UPDATE ${bookkeepingTable(catalog, 'runs')} SET ${changes.join(', ')} WHERE run_id = $1`;
  // As text, because a number would be bound as a 32-bit integer.
  await connection.run(sql, [
    runId,
    ...Object.values(end).map((value) => (value === null ? null : String(value))),
  ]);
}

export async function recordFailures(
  connection: DuckDBConnection,
  catalog: string,
  runId: string,
  failures: Relation<keyof Failure>,
): Promise<void> {
  await connection.run(
    `INSERT INTO ${bookkeepingTable(catalog, 'failures')} SELECT $1, id, reason FROM ${failures}`,
    [runId],
  );
}

/** The catalogs of this connection that have bookkeeping. */
async function catalogsWithRuns(connection: DuckDBConnection): Promise<string[]> {
  const sql = `SELECT database_name AS name FROM duckdb_databases() WHERE type = 'duckdb' AND NOT internal`;
  const catalogs: string[] = [];
  for (const { name } of await selectRows<{ name: string }>(connection, sql)) {
    if (await hasBookkeeping(connection, name)) catalogs.push(name);
  }
  return catalogs;
}

async function fromEveryCatalog(connection: DuckDBConnection, table: 'runs' | 'failures'): Promise<string> {
  const catalogs = await catalogsWithRuns(connection);
  return catalogs.map((catalog) => `FROM ${bookkeepingTable(catalog, table)}`).join(' UNION ALL ');
}

/** The runs recorded in the database and in those attached to it, newest first. */
export async function readRuns(connection: DuckDBConnection): Promise<RunRecord[]> {
  const runs = await fromEveryCatalog(connection, 'runs');
  if (!runs) return [];
  const counts = ['rows', 'computed', 'reused', 'failed', 'deleted', 'words'].map(
    (name) => `"${name}"::DOUBLE AS "${name}"`,
  );
  const rows = await selectRows<Omit<RunRecord, 'pipeline'> & { pipeline: string }>(
    connection,
    `SELECT run_id AS "runId", status, started_at AS "startedAt", seconds, job, source, output, pipeline,
       ${counts.join(', ')}, rebuilt, error
     FROM (${runs}) ORDER BY started_at DESC`,
  );
  return rows.map((row) => ({
    ...row,
    status: row.status === 'running' && !liveRuns.has(row.runId) ? 'killed' : row.status,
    pipeline: JSON.parse(row.pipeline) as PipelineIdentity,
  }));
}

/** The rows that failed in a run, in the output's order. */
export async function readFailures(
  connection: DuckDBConnection,
  runId: string,
  limit?: number,
): Promise<Failure[]> {
  const failures = await fromEveryCatalog(connection, 'failures');
  if (!failures) return [];
  return selectRows(
    connection,
    `SELECT id, reason FROM (${failures}) WHERE run_id = $1 LIMIT ${limit ?? 'ALL'}`,
    [runId],
  );
}
