// With --keep-deleted the output is the only copy of its rows. This fits a night to it, and refuses one that would lose any of it.
import { findColumn, type ColumnInfo } from '../db/tables.js';
import { EnrichError } from '../errors.js';
import { storedCarried, withStoredColumns } from '../incremental/carried.js';
import { canKeepRows, countRepeatedIds, findTextChange } from '../incremental/history.js';
import type { PreviousOutput } from '../incremental/previous.js';
import { carriedNames, countUnsoundIds, type Snapshot } from '../incremental/snapshot.js';
import type { RunContext } from './context.js';
import { quoted, sameNames } from './guards.js';
import { hasEveryColumn } from './source/names.js';
import type { Source } from './source/open.js';
import { alsoKeeping } from './source/unasked.js';

const HOW_TO_DROP = `To drop a column for good, use DROP COLUMN on the output, or run once with --replace and a --keep that has neither its name nor '*'.`;

const namesOf = (columns: readonly ColumnInfo[]): string[] => columns.map(({ name }) => name);

/** Only an id that is the source's own, and unique, tells a new row from an edited one. */
async function refuseUnsoundId(run: RunContext, id: readonly string[], snapshot: Snapshot): Promise<void> {
  if (id.length === 0) {
    throw new EnrichError(
      'usage',
      '--keep-deleted needs an id that stays with each row, and the source has none. Name it with --id.',
    );
  }
  const { missing, repeated } = await countUnsoundIds(run.connection, snapshot);
  if (missing + repeated === 0) return;
  const fault = missing > 0 ? `is NULL in ${missing}` : `repeats in ${repeated}`;
  throw new EnrichError(
    'failed',
    `--keep-deleted needs a unique id, but ${quoted(id)} ${fault} of the source's rows. Name other columns with --id, or mend the source.`,
  );
}

/** An output that a run with `--keep-deleted` adds to. */
class History {
  /** The carried columns that stay. */
  readonly staying: readonly ColumnInfo[];
  /** Those of them that no option names. */
  readonly unasked: readonly ColumnInfo[];
  readonly #dropped: readonly ColumnInfo[];

  constructor(
    private readonly run: RunContext,
    private readonly label: string,
    private readonly previous: PreviousOutput,
    { roles }: Source,
  ) {
    const { options, spec } = run.job;
    const asked = carriedNames(roles).map((name) => ({ name }));
    const stored = storedCarried(previous, spec.columns);
    const others = stored.filter(({ name }) => !findColumn(asked, name));
    const dropsOthers = options.replace && options.keep !== undefined && !hasEveryColumn(options.keep);
    this.#dropped = dropsOthers ? others : previous.count === 0 ? this.#clashing(others) : [];
    this.staying = stored.filter((column) => !this.#dropped.includes(column));
    this.unasked = others.filter((column) => !this.#dropped.includes(column));
  }

  /** `lacking` are the staying columns that the source has no value for. */
  async fit(snapshot: Snapshot, lacking: readonly string[]): Promise<Snapshot> {
    const { run, previous } = this;
    if (!canKeepRows(previous, snapshot)) {
      // What has neither a record nor a computed column is no history, and --replace may overwrite it.
      const isForeign =
        !previous.state && this.staying.length + this.#dropped.length === previous.columns.length;
      if (previous.count === 0 || (isForeign && run.job.options.replace)) return snapshot;
      throw this.#cannotKeep(snapshot);
    }
    this.#refuseClash();
    const fitted = await withStoredColumns(run.connection, snapshot, this.staying, this.unasked);
    await this.#refuseMergingId(fitted);
    await this.#warnOfText(fitted);
    this.#warnOfColumns(lacking);
    return fitted;
  }

  #clashing(columns: readonly ColumnInfo[]): ColumnInfo[] {
    return this.run.job.spec.columns.flatMap((name) => findColumn(columns, name) ?? []);
  }

  #cannotKeep({ roles }: Snapshot): EnrichError {
    const { columns, state } = this.previous;
    const [lost, remedy] = roles.id.every((name) => findColumn(columns, name))
      ? [`text "${state?.roles.text ?? roles.text}"`, 'Give it that column back']
      : [`id ${quoted(roles.id)}`, 'Give the source an id that it has, renamed in a --query if need be'];
    return new EnrichError(
      'failed',
      `The rows of ${this.label} cannot be kept, since it lacks the ${lost}. ${remedy}, or choose another --out.`,
    );
  }

  #refuseClash(): void {
    const clashing = namesOf(this.#clashing(this.staying));
    if (clashing.length === 0) return;
    throw new EnrichError(
      'failed',
      `${this.label} keeps the source's ${quoted(clashing)}, which a computed column of that name would overwrite. Leave it out of --columns, or choose another --out.\n${HOW_TO_DROP}`,
    );
  }

  /** One row of the source would take the place of all the kept rows that share its new id. */
  async #refuseMergingId(snapshot: Snapshot): Promise<void> {
    const [{ id }, last] = [snapshot.roles, this.previous.state?.roles.id];
    if (!last || sameNames(id, last)) return;
    const repeated = await countRepeatedIds(this.run.connection, this.previous, snapshot);
    if (repeated === 0) return;
    throw new EnrichError(
      'failed',
      `--keep-deleted needs a unique id, but ${quoted(id)} repeats in ${repeated} of the rows of ${this.label}, which was made with ${quoted(last)}. Name that with --id, or choose another --out.`,
    );
  }

  async #warnOfText(snapshot: Snapshot): Promise<void> {
    const change = await findTextChange(this.run.connection, this.previous, snapshot);
    if (!change?.lacking) return;
    const [before, now] = [change.from, snapshot.roles.text].map((name) => quoted([name]));
    const fate = change.isRenamed
      ? `It is taken to be a new name for ${before}, which they are given as their text.`
      : `Their computed columns are NULL until the text is ${before} again.`;
    this.run.warn(
      `The text is now ${now}, which ${change.lacking} of the kept rows of ${this.label} lack. ${fate}`,
    );
  }

  #warnOfColumns(lacking: readonly string[]): void {
    const { run, label } = this;
    if (this.#dropped.length > 0 && this.previous.count > 0)
      run.warn(
        `The rows that ${label} keeps lose ${quoted(namesOf(this.#dropped))} for good, as --replace with this --keep asks.`,
      );
    const unnamed = namesOf(this.unasked).filter((name) => !lacking.includes(name));
    const columns = [
      lacking.length > 0 &&
        `${quoted(lacking)}, which the source lacks, so that this run's rows have NULL there`,
      unnamed.length > 0 && `${quoted(unnamed)}, which --keep does not name`,
    ].filter(Boolean);
    if (columns.length > 0)
      run.warn(`For its history, ${label} keeps ${columns.join(', and ')}. ${HOW_TO_DROP}`);
  }
}

/** Has `read` take the source's snapshot, and gives that every column that the output must not lose. */
export async function readForHistory(
  run: RunContext,
  label: string,
  previous: PreviousOutput | null,
  source: Source,
  read: (source: Source) => Promise<Snapshot>,
): Promise<Snapshot> {
  const history = previous && new History(run, label, previous, source);
  const staying = history?.staying ?? [];
  run.gaps.refuseUnlessAmong(staying);
  const hasId = source.roles.id.every((name) => findColumn(staying, name));
  const snapshot = await read(
    hasId && history ? await alsoKeeping(run, source, namesOf(history.unasked)) : source,
  );
  await refuseUnsoundId(run, source.roles.id, snapshot);
  if (!history) return snapshot;
  const absent = run.gaps.columns.map((name) => ({ name }));
  const lacking = staying.filter(
    ({ name }) => !findColumn(snapshot.carried, name) || findColumn(absent, name),
  );
  return run.database.settings.withEnoughMemory(() => history.fit(snapshot, namesOf(lacking)));
}
