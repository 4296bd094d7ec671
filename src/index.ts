export { registerSql } from './pipeline/register-sql.js';
export { EnrichError } from './errors.js';
export { createPipeline } from './pipeline/create.js';
export type { PipelineOptions } from './pipeline/options.js';
export { enrich } from './job/enrich.js';
export type { JobOptions, Progress, Summary } from './job/options.js';
export type { ColumnName, Columns } from './nlp/columns.js';
export type { Pipeline } from './nlp/pipeline.js';
