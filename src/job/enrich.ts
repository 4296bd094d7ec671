import type { JobOptions, Summary } from './options.js';
import { runJob } from './run-job.js';

/**
 * Runs a job, as the command does. After it, the output holds the rows that a fresh run would give.
 *
 * Rejects with an EnrichError and leaves the output as it was. Rows that fail do not reject: see
 * the summary's `failed`. Calls on one database take turns.
 *
 * @example const { rows, computed } = await enrich({ db: 'ted.duckdb', table: 'ted_text', out: 'ted_text_nlp' });
 */
export async function enrich(options: JobOptions): Promise<Summary> {
  const { checkLibraryOptions, withNamedJob } = await import('./config.js');
  checkLibraryOptions(options);
  const warnings: string[] = [];
  const named = withNamedJob(options, (message) => {
    warnings.push(message);
    options.onWarning?.(message);
  });
  const summary = await runJob(named);
  return { ...summary, warnings: [...warnings, ...summary.warnings] };
}
