// What may be wrong with the id and the text, though a run can be made with them.
import { findColumn } from '../../db/tables.js';
import { EnrichError, listed } from '../../errors.js';
import { sourceColumn } from '../../incremental/relation.js';
import { countUnsoundIds, ROW_NUMBER, type Snapshot } from '../../incremental/snapshot.js';
import type { SourceContext } from './context.js';
import { type Hints, idLike } from './guess.js';
import { choosePath, holdsObjects, pathsIn } from './json.js';
import type { Choice } from './roles.js';

/** What the columns' names and types show. */
export function warnOfChoice(run: SourceContext, choice: Choice, hints: Hints, isIdDoubtful: boolean): void {
  const { id, parts, keep } = choice;
  for (const { name, type } of parts) {
    if (type === 'JSON') {
      run.warn(
        `The column "${name}" is JSON, and is analysed with its quotes and escapes. Extract the text with ->> in a --query, or give --text a path into it.`,
      );
    } else if (parts.length > 1 && hints.files?.nested.includes(name)) {
      run.warn(`"${name}" holds objects or lists, which are analysed as their JSON. ${choosePath([])}`);
    }
  }
  const left = idLike(hints.columns).filter(({ name }) => !findColumn([...id, ...parts, ...keep], name));
  if (!isIdDoubtful || left.length === 0) return;
  const guess = id.length === 0 ? `a new ${ROW_NUMBER}` : `guessed to be "${id[0].name}"`;
  run.warn(
    `The id is ${guess}, and the output lacks ${listed(left.map(({ name }) => `"${name}"`))}. Name the id with --id, or carry columns over with --keep.`,
  );
}

export async function warnIfIdRepeats(run: SourceContext, snapshot: Snapshot): Promise<void> {
  const { repeated } = await countUnsoundIds(run.connection, snapshot);
  if (repeated === 0) return;
  run.warn(
    `The id is guessed to be "${snapshot.roles.id[0]}", but it repeats in ${repeated} of the ${snapshot.count} rows. Name the columns that tell rows apart with --id.`,
  );
}

/** The keys of an object would be counted as words. PostgreSQL's jsonb and a CSV file's JSON arrive as plain strings. */
export async function checkForObjects(run: SourceContext, snapshot: Snapshot): Promise<void> {
  const [rows, name] = [String(snapshot.rows), snapshot.roles.text];
  const sql = sourceColumn(name);
  if (!(await holdsObjects(run, rows, sql))) return;
  const remedy = choosePath(await pathsIn(run, rows, { name, sql }));
  if (run.options.text === undefined)
    throw new EnrichError(
      'usage',
      `"${name}" holds JSON objects, so it is not guessed to be the text. ${remedy}`,
    );
  run.warn(`"${name}" holds JSON objects, whose keys are analysed too. ${remedy}`);
}
