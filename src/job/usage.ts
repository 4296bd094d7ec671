import { isConnectionString } from '../db/secrets.js';
import { EnrichError } from '../errors.js';
import { fileFormatOf } from '../output/names.js';
import { type JobOptions, READING_OPTIONS } from './options.js';
import { parseCasts } from './source/cast-option.js';
import { mentions } from './source/names.js';

function refuse(message: string): never {
  throw new EnrichError('usage', message);
}

/** An object store's URL. Messages do not quote it, since it may be signed. */
const IN_OBJECT_STORE = /^(s3[an]?|gc?s|r2|az|azure|abfss?):\/\//i;

export function checkSourceUsage(options: JobOptions): void {
  const sources = (['table', 'query', 'file'] as const).filter((source) => options[source] !== undefined);
  if (sources.length === 0) refuse('Name the source with --table, --query or --file. See enrich --help.');
  if (sources.length > 1 && options.table !== undefined)
    refuse(`Give one source, not ${sources.map((source) => `--${source}`).join(' and ')}.`);
  if (options.file !== undefined && options.query !== undefined && !mentions(options.query, 'file'))
    refuse('With --file, the --query must read the relation "file", as in: SELECT * FROM file.');
  parseCasts(options.cast);
  if (IN_OBJECT_STORE.test(options.table ?? ''))
    refuse(`--table takes a name, not a URL. Read an object store with --query "FROM 's3://...'".`);
  if (options.table !== undefined && isConnectionString(options.table))
    refuse('--table takes a name, not a URL or a connection string. ATTACH the database in an --init file.');
  const reading = READING_OPTIONS.find((name) => options[name] !== undefined);
  if (reading && options.file === undefined) refuse(`--${reading} applies only to --file.`);
  if (options.memoryLimit !== undefined && !/^\d+(\.\d+)? ?[KMGT](i?B)?$/i.test(options.memoryLimit)) {
    refuse(`--memory-limit takes a size such as 500MB or 4GB, not ${JSON.stringify(options.memoryLimit)}.`);
  }
}

/** Refuses options that cannot go together, before anything is opened. */
export function checkUsage(options: JobOptions): asserts options is JobOptions & { out: string } {
  checkSourceUsage(options);
  if (!options.out?.trim())
    refuse('Name the output with --out: a table, or a file ending in .parquet or .jsonl.');
  if (IN_OBJECT_STORE.test(options.out)) {
    refuse(
      '--out cannot write to an object store such as S3. Write a local .parquet file and upload it, or write to a DuckLake whose DATA_PATH is there.',
    );
  }
  if (isConnectionString(options.out))
    refuse('--out takes a table or a local file, not a URL or a connection string.');
  const isOtherPath = !fileFormatOf(options.out) && /^[^"]*[/\\]/.test(options.out);
  if (isOtherPath || /\.(csv|tsv|json|ndjson|xlsx|txt|duckdb|gz)$/i.test(options.out)) {
    refuse(`--out cannot write ${options.out}. Name a table, or a file ending in .parquet or .jsonl.`);
  }
  if (options.id !== undefined && ![options.id].flat().join('').trim())
    refuse('--id is empty. Name a column, or leave the option out.');
  if (options.keepDeleted && fileFormatOf(options.out) === 'jsonl')
    refuse('--keep-deleted cannot read typed rows back from JSON Lines. Write a table or a .parquet file.');
}
