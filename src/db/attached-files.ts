import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { realPath } from '../real-path.js';
import { isConnectionString, literalsOf, withoutComments } from './secrets.js';

/** E'...', $tag$...$tag$, or '...', which may go on in further quotes on the next lines. */
const STRING = String.raw`(E'(?:[^'\\]|''|\\[^])*'|\$(\w*)\$[^]*?\$\2\$|'(?:[^']|''|'\s*\n\s*')*')`;
const ATTACH = new RegExp(
  String.raw`\bATTACH\s*(?:(?:OR|REPLACE|DATABASE|IF|NOT|EXISTS)\s*)*${STRING}`,
  'gi',
);
const HOME = new RegExp(String.raw`\bhome_directory\s*(?:=|TO)\s*${STRING}`, 'gi');
const READ = new RegExp(String.raw`\bread_duckdb\s*\(\s*${STRING}`, 'gi');

function unescaped(escape: string): string {
  if (/^[xu]./i.test(escape)) return String.fromCharCode(parseInt(escape.slice(1), 16));
  return /^[0-7]/.test(escape) ? String.fromCharCode(parseInt(escape, 8)) : escape;
}

function valueOf(literal: string): string {
  if (!/^e/i.test(literal)) return literalsOf(literal).join('');
  return literal
    .slice(2, -1)
    .replace(/''|\\(x[\da-f]{1,2}|u[\da-f]{4}|[0-7]{1,3}|[^])/gi, (_, escape = "'") => unescaped(escape));
}

function stringsAfter(pattern: RegExp, sql: string): string[] {
  return [...withoutComments(sql).matchAll(pattern)].map(([, literal]) => valueOf(literal));
}

/** The paths of those names in `sql` that DuckDB takes for local files. */
function localPaths(names: readonly string[], sql: string): string[] {
  const home = (): string => stringsAfter(HOME, sql).at(-1) || homedir();
  return names
    .map((name) =>
      name.replace(/^(duckdb:)?(file:\/\/(localhost)?(?=\/))?/i, '').replace(/^~(?=[/\\])/, home),
    )
    .filter((path) => path !== '' && !/^(:memory:|\w{2,}:)/.test(path) && !isConnectionString(path));
}

/** The real paths of the local files that some SQL attaches. */
export function attachedFiles(sql: string): string[] {
  return localPaths(stringsAfter(ATTACH, sql), sql).map((path) => realPath(path));
}

/** Those of `init` and the queries, the catalogs of their DuckLakes, and the DuckDB files that they read as tables. */
export function openedFiles(init: string, queries: readonly (string | undefined)[]): string[] {
  const scripts = [init, ...queries].filter((sql) => sql !== undefined);
  const attached = scripts
    .flatMap((sql) => stringsAfter(ATTACH, sql))
    .map((name) => name.replace(/^ducklake:/i, ''));
  const read = scripts.flatMap((sql) => [
    ...stringsAfter(READ, sql),
    ...literalsOf(sql).filter((literal) => /\.(duckdb|ddb|db)$/i.test(literal)),
  ]);
  // A query's string may only look like a path.
  return [...localPaths(attached, init), ...localPaths(read, init).filter((path) => existsSync(path))].map(
    (path) => realPath(path),
  );
}
