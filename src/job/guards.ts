// What stops a run before it does harm. A destination has guards of its own, for what stands at its place.
import { sameName } from '../db/quote.js';
import { findColumn } from '../db/tables.js';
import { EnrichError, listed } from '../errors.js';
import type { Roles } from '../incremental/digests.js';
import type { PreviousOutput } from '../incremental/previous.js';
import { ROW_NUMBER, type Snapshot, withRowNumber } from '../incremental/snapshot.js';
import type { RunContext } from './context.js';
import type { JobOptions } from './options.js';

/** Deleting more than this share of an output is more often a failed load than what was meant. */
const USUAL_DELETED_PERCENT = 50;

export const quoted = (names: readonly string[]): string => listed(names.map((name) => `"${name}"`));

export function sameNames(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((name, index) => sameName(name, b[index]));
}

/** A file has no record of its roles, but its columns begin with the id, and the text follows. */
function rolesOfFile(
  previous: PreviousOutput,
  { id, text }: Roles,
  isIdGuessed: boolean,
): Omit<Roles, 'keep'> {
  const names = previous.columns.map(({ name }) => name);
  const hasSameId = sameNames(names.slice(0, id.length), id);
  const textMayBeAnywhere = id.includes(text) || (!hasSameId && !isIdGuessed);
  return {
    id: hasSameId ? id : names.slice(0, 1),
    text: textMayBeAnywhere && findColumn(previous.columns, text) ? text : names[hasSameId ? id.length : 1],
  };
}

/** A column that the source gains or loses must not change, unnoticed, what is analysed or what tells rows apart. */
export function refuseOtherGuess(
  options: JobOptions,
  output: string,
  previous: PreviousOutput | null,
  chosen: Roles,
): void {
  if (!previous || options.replace) return;
  const now = withRowNumber(chosen);
  const last = previous.state?.roles ?? rolesOfFile(previous, now, options.id === undefined);
  for (const role of ['id', 'text'] as const) {
    const [guess, before] = [now[role], last[role]].map((names) => [names].flat());
    if (options[role] !== undefined || sameNames(guess, before)) continue;
    const remedy = sameNames(guess, [ROW_NUMBER])
      ? `Name the id with --id, or use --replace to number the rows.`
      : `Say which you mean with --${role}, or use --replace.`;
    throw new EnrichError(
      'failed',
      `The ${role} would now be guessed to be ${quoted(guess)}, but ${output} was made with ${quoted(before)}. ${remedy}`,
    );
  }
}

/** A trial with `--limit`, or a load that failed upstream, must not wipe out a good output. */
export function refuseToShrink(
  options: JobOptions,
  output: string,
  previous: PreviousOutput | null,
  { count }: Snapshot,
): void {
  if (!previous || options.replace || count >= previous.count || (count > 0 && options.limit === undefined))
    return;
  const cause = options.limit === undefined ? 'The source is empty, which' : '--limit';
  throw new EnrichError(
    'failed',
    `${cause} would shrink ${output} from ${previous.count} rows to ${count}. Use --replace if you mean it, or another --out.`,
  );
}

/** Refuses to delete more than `--max-deleted` allows. Without that, warns of a loss that looks like an accident. */
export function checkDeleted(
  run: RunContext,
  output: string,
  previous: PreviousOutput | null,
  deleted: number,
): void {
  if (!previous || deleted === 0) return;
  const { maxDeleted, dryRun } = run.job.options;
  const exceeds = (percent: number): boolean => deleted * 100 > percent * previous.count;
  const loss = `${deleted} of the ${previous.count} rows of ${output} (${Math.ceil((1000 * deleted) / previous.count) / 10}%)`;
  if (maxDeleted !== undefined) {
    if (!exceeds(maxDeleted)) return;
    throw new EnrichError(
      'failed',
      `The run would delete ${loss}, more than --max-deleted ${maxDeleted} allows. Check that the source is complete, or raise the limit.`,
    );
  }
  const says = `This run ${dryRun ? 'would delete' : 'deletes'} ${loss}`;
  if (previous.state?.keptDeleted)
    run.warn(
      `${says}, as it lacks the --keep-deleted that the last run had. --max-deleted 0 refuses such a run.`,
    );
  else if (exceeds(USUAL_DELETED_PERCENT))
    run.warn(
      `${says}, whose ids left the source. --max-deleted PERCENT refuses such a run, and --keep-deleted keeps the rows.`,
    );
}
