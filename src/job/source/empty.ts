// With --keep-deleted, an empty day is fine even if its file, such as `[]`, has no columns to choose from.
import { quoteName, sameName } from '../../db/quote.js';
import { findColumn } from '../../db/tables.js';
import type { Roles } from '../../incremental/digests.js';
import type { PreviousOutput } from '../../incremental/previous.js';
import { carriedNames, ROW_NUMBER } from '../../incremental/snapshot.js';
import type { NameList } from '../../nlp/selection.js';
import type { JobOptions } from '../options.js';
import { splitNames } from './fields.js';
import { EVERY_COLUMN, unquoted } from './names.js';
import { JOINED_TEXT } from './roles.js';
import type { Source } from './open.js';

/** The roles as far as options name them. Undefined unless they name the id and the text. */
export function namedRoles(options: JobOptions): Roles | undefined {
  const namesIn = (list: NameList = []): string[] => [list].flat().flatMap(splitNames).map(unquoted);
  const [id, texts, keep] = [options.id, options.text, options.keep].map((list) => namesIn(list));
  if (id.length === 0 || texts.length === 0) return undefined;
  const text = texts.length > 1 ? JOINED_TEXT : texts[0];
  return { id, text, keep: keep.filter((name) => ![EVERY_COLUMN, text, ...id].includes(name)) };
}

/** The last run's roles, without the kept columns that the output has lost since or that are now `computed`. */
export function lastRoles(previous: PreviousOutput | null, computed: readonly string[]): Roles | undefined {
  if (!previous?.state) return undefined;
  const { roles } = previous.state;
  const isLeft = (name: string): boolean =>
    findColumn(previous.columns, name) !== undefined && !computed.some((other) => sameName(name, other));
  return { ...roles, keep: roles.keep.filter(isLeft) };
}

/** A source without rows that has the columns of these roles, as text. */
export function emptySource(roles: Roles): Source {
  const sql = `SELECT ${carriedNames(roles)
    .map((name) => `NULL::VARCHAR AS ${quoteName(name)}`)
    .join(', ')} LIMIT 0`;
  return {
    relation: `(${sql})`,
    sql,
    roles: { ...roles, id: roles.id.filter((name) => name !== ROW_NUMBER) },
    isIdDoubtful: false,
    isTextChecked: true,
    isDerived: false,
    files: [],
  };
}
