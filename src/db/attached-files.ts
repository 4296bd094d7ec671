import { homedir } from 'node:os';
import { realPath } from '../real-path.js';
import { isConnectionString, withoutComments } from './secrets.js';

const ATTACH = /\bATTACH\s*(?:(?:OR|REPLACE|DATABASE|IF|NOT|EXISTS)\s*)*'(?:duckdb:)?((?:[^']|'')*)'/gi;

/** The real paths of the local files that some SQL attaches. */
export function attachedFiles(sql: string): string[] {
  return [...withoutComments(sql).matchAll(ATTACH)]
    .map(([, path]) => path.replaceAll("''", "'").replace(/^~(?=[/\\])/, homedir()))
    .filter((path) => path !== '' && !/^(:memory:|\w{2,}:)/.test(path) && !isConnectionString(path))
    .map((path) => realPath(path));
}
