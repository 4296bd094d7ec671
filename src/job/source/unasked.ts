import { quoteName } from '../../db/quote.js';
import { describeColumns } from '../../db/tables.js';
import { EnrichError } from '../../errors.js';
import type { SourceContext } from './context.js';
import { Fields } from './fields.js';
import type { Source } from './open.js';

/** A source that was opened with `--keep-deleted`, which also keeps those of these columns and paths that it has. */
export async function alsoKeeping(
  run: SourceContext,
  source: Source,
  names: readonly string[],
): Promise<Source> {
  if (names.length === 0) return source;
  const rows = `(${source.sql})`;
  const columns = await run.database.settings.asUser(() => describeColumns(run.connection, rows));
  const fields = new Fields(run.connection, columns);
  const [keep, values] = [[...source.roles.keep], ['*']];
  for (const name of names) {
    const field = await fields.one('--keep', name).catch((error: unknown) => {
      if (!(error instanceof EnrichError)) throw error;
    });
    if (!field) continue;
    keep.push(field.name);
    if (field.key !== undefined) values.push(`${field.sql} AS ${quoteName(field.name)}`);
  }
  return { ...source, sql: `SELECT ${values.join(', ')} FROM ${rows}`, roles: { ...source.roles, keep } };
}
