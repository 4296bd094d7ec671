import { isConnectionString, withoutLiterals } from '../../db/secrets.js';
import type { JobOptions } from '../options.js';

/** The source as the record of a run shows it. */
export function describeSource({ table, query, file, where, limit }: JobOptions): string {
  const paths = [file ?? []].flat().map((path) => (isConnectionString(path) ? '(a URL)' : path));
  const queried = query === undefined ? '' : `(${withoutLiterals(query)})`;
  const name = table ?? [queried, paths.join(', ')].filter(Boolean).join(' on ');
  return (
    name +
    (where === undefined ? '' : ` WHERE ${withoutLiterals(where)}`) +
    (limit === undefined ? '' : ` LIMIT ${limit}`)
  );
}
