export { registerSql } from './db/register-sql.js';
export { EnrichError } from './errors.js';
export { createPipeline } from './input/create-pipeline.js';
export type { PipelineOptions } from './input/pipeline-options.js';
export { enrich } from './job/enrich.js';
export type { JobOptions, Progress, Summary } from './job/options.js';
export type { ColumnName, Columns } from './nlp/columns.js';
export type { Pipeline } from './nlp/pipeline.js';
