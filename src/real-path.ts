import { existsSync, lstatSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';

const MOST_LINKS = 40;

/** What all the names of an existing file have in common, hard links too. */
export function fileIdentity(path: string): string | undefined {
  if (!existsSync(path)) return undefined;
  const file = statSync(path, { bigint: true, throwIfNoEntry: false });
  return file && `${file.dev}:${file.ino}`;
}

/** Whether two paths lead to one existing file, through links too. */
export function sameFile(a: string, b: string): boolean {
  const first = fileIdentity(a);
  return first !== undefined && first === fileIdentity(b);
}

/** Where a file is or would be created, with every symbolic link followed. */
export function realPath(path: string, links = 0): string {
  // Node's own version reads `link/..` as text, where the system follows the link first.
  if (existsSync(path)) return realpathSync.native(path);
  if (!existsSync(dirname(path)) || !statSync(dirname(path)).isDirectory()) return resolve(path);
  const folder = realpathSync.native(dirname(path));
  const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  if (!isLink || links >= MOST_LINKS) return join(folder, basename(path));
  return realPath(resolve(folder, readlinkSync(path)), links + 1);
}
