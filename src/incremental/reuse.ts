import type { DuckDBConnection } from '@duckdb/node-api';
import { quoteName } from '../db/quote.js';
import { type ColumnInfo, describeColumns, findColumn, sameColumns } from '../db/tables.js';
import { type ColumnName, COLUMNS } from '../nlp/columns.js';
import { agreeOn, columnsOf, type PipelineIdentity, type PipelineSpec } from '../nlp/spec.js';
import { sqlType } from '../nlp/value-types.js';
import type { OutputState, PreviousOutput } from './previous.js';
import type { Snapshot } from './snapshot.js';

const PIPELINE_PARTS: Record<keyof PipelineIdentity, string> = {
  version: 'the pipeline version',
  language: 'the --language setting',
  model: 'the model',
  otherModels: "another language's model",
  columns: 'the choice of --columns',
  pos: 'the --pos filter',
  markup: 'the --markup setting',
  mask: 'the choice of --mask',
  dictionary: 'the --terms dictionary',
  termsMatch: 'the --terms-match setting',
};

/** What a run can take from the previous output, judged by its columns alone. */
export interface Reuse {
  /** The computed columns whose values still hold. */
  readonly columns: readonly ColumnName[];
  /** Why the output has to be built again. Null if it has the right columns, and all of them hold. */
  readonly rebuilt: string | null;
}

/** The columns of the output that a run writes, with their types as DuckDB spells them. */
export async function outputColumns(
  connection: DuckDBConnection,
  { carried }: Snapshot,
  spec: PipelineSpec,
): Promise<ColumnInfo[]> {
  const computed = spec.columns.map((name) => `NULL::${sqlType(COLUMNS[name].type)} AS ${quoteName(name)}`);
  return [...carried, ...(await describeColumns(connection, `(SELECT ${computed.join(', ')})`))];
}

/** `wanted` is what the output is to become. */
export function judgeReuse(previous: PreviousOutput, wanted: OutputState): Reuse {
  const { state, checksums } = previous;
  if (!state) return { columns: [], rebuilt: null };
  const { pipeline } = wanted;
  const columns = columnsOf(pipeline).filter(
    (name) =>
      checksums &&
      findColumn(previous.columns, state.roles.text) &&
      agreeOn(name, state.pipeline, pipeline) &&
      findColumn(previous.columns, name)?.type === findColumn(wanted.columns, name)?.type,
  );
  const sameShape =
    sameColumns(previous.columns, wanted.columns) &&
    sameColumns(previous.columns, state.columns) &&
    JSON.stringify(wanted.roles) === JSON.stringify(state.roles);
  if (sameShape && columns.length === columnsOf(pipeline).length)
    return {
      columns,
      rebuilt: wanted.compressed === state.compressed ? null : 'the --compress setting changed',
    };

  const parts = Object.keys(PIPELINE_PARTS) as (keyof PipelineIdentity)[];
  // Another language has other models, which need not be said.
  const isImplied = (part: keyof PipelineIdentity): boolean =>
    (part === 'model' || part === 'otherModels') && pipeline.language !== state.pipeline.language;
  const changed = parts.filter((part) => pipeline[part] !== state.pipeline[part] && !isImplied(part));
  if (changed.length > 0)
    return { columns, rebuilt: `${changed.map((part) => PIPELINE_PARTS[part]).join(' and ')} changed` };
  if (!sameColumns(previous.columns, state.columns))
    return { columns, rebuilt: "the output's columns were changed" };
  return {
    columns,
    rebuilt: checksums ? "the source's columns changed" : "the output's checksums were dropped",
  };
}
