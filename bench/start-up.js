// The least that any job must do: start Node, open DuckDB and load the model.
import { createRequire } from 'node:module';
import { createPipeline } from '../dist/pipeline/create.js';

const { DuckDBInstance } = createRequire(import.meta.url)('@duckdb/node-api');
const connection = await (
  await DuckDBInstance.create(process.argv[2], { access_mode: 'READ_ONLY' })
).connect();
const [[text]] = (await connection.runAndReadAll('SELECT text FROM texts LIMIT 1')).getRows();
const started = performance.now();
const pipeline = createPipeline();
const loadMs = performance.now() - started;
pipeline.analyze(text);
console.log(JSON.stringify({ loadMs }));
