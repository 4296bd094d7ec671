// What stops a run from overwriting something that enrich cannot make again.
import type { ColumnInfo } from '../db/tables.js';
import { EnrichError, listed } from '../errors.js';
import type { Inputs, OutputTable } from './destination.js';

export async function refuseSourceOrView(output: OutputTable, inputs: Inputs): Promise<void> {
  if (output.exists && (await inputs.readsTable(output.sql))) {
    throw new EnrichError(
      'usage',
      `${output.label} is the source, so it cannot be the output too. Choose another --out.`,
    );
  }
  if (output.isView)
    throw new EnrichError('failed', `${output.label} is a view. Drop it, or choose another --out.`);
}

/** `ours` are the columns that enrich gave the output, which `subject` names; undefined if it did not make it. */
export function refuseForeign(
  subject: string,
  columns: readonly ColumnInfo[],
  ours: readonly Pick<ColumnInfo, 'name'>[] | undefined,
): void {
  const remedy = 'Use --replace to overwrite it, or another --out.';
  if (!ours) throw new EnrichError('failed', `${subject} exists, and enrich did not make it. ${remedy}`);
  const added = columns.map(({ name }) => name).filter((name) => !ours.some((our) => our.name === name));
  if (added.length === 0) return;
  throw new EnrichError(
    'failed',
    `${subject} has columns that enrich did not make: ${listed(added)}. ${remedy}`,
  );
}
