import { createHash } from 'node:crypto';
import type { DuckDBConnection } from '@duckdb/node-api';
import { driverOf } from '../db/driver.js';
import { macrosSql } from '../db/macros.js';
import { quoteText } from '../db/quote.js';
import { COLUMNS } from '../nlp/columns.js';
import { buildPipeline, type Pipeline } from '../nlp/pipeline.js';
import { identityOf } from '../nlp/spec.js';
import { sqlType } from '../nlp/value-types.js';
import type { PipelineOptions } from './options.js';
import { resolvePipeline } from './resolve.js';

/**
 * Makes `nlp(text)` and the macros of sql/macros.sql available on a connection, until it closes. Nothing is
 * stored, so the database may be read-only. A second call replaces the options of the first.
 * `nlp` runs on the calling thread, and loads the model when it is first used.
 * Throws an EnrichError for a wrong option or file.
 *
 * @example
 * await registerSql(connection, { columns: ['nouns'] });
 * await connection.runAndReadAll("SELECT unnest(nlp('The dog chased two cats.').nouns)");
 */
export async function registerSql(
  connection: DuckDBConnection,
  options: PipelineOptions = {},
): Promise<void> {
  const { DuckDBScalarFunction, VARCHAR } = driverOf(connection);
  const spec = await resolvePipeline(options);
  let pipeline: Pipeline | undefined;

  // All connections of an instance share its functions, so each pipeline gets a name of its own.
  const name = `_enrich_nlp_${createHash('sha256')
    .update(JSON.stringify(identityOf(spec)))
    .digest('hex')
    .slice(0, 16)}`;
  connection.registerScalarFunction(
    DuckDBScalarFunction.create({
      name,
      parameterTypes: [VARCHAR],
      returnType: VARCHAR,
      mainFunction(_, input, output) {
        pipeline ??= buildPipeline(spec);
        const texts = input.getColumnValues(0) as (string | null)[];
        for (const [row, text] of texts.entries()) {
          output.setItem(row, text === null ? null : JSON.stringify(pipeline.analyze(text.slice(1))));
        }
        output.flush();
      },
    }),
  );

  // Values return as JSON, which is many times faster than filling lists item by item. The dot in front of
  // the text protects a leading byte-order mark, which the driver would drop, shifting every offset.
  const shape = JSON.stringify(
    Object.fromEntries(spec.columns.map((column) => [column, sqlType(COLUMNS[column].type)])),
  );
  await connection.run(`
    CREATE OR REPLACE TEMP MACRO nlp(text) AS
      from_json(coalesce(${name}('.' || text), '{}'), ${quoteText(shape)});
    ${macrosSql()}`);
}
