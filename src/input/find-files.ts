import { type Dirent, readdirSync, realpathSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, join, normalize, relative, resolve, sep } from 'node:path';
import { EnrichError } from '../errors.js';
import { excerpts, printable, unreadable } from './source.js';

export interface FoundFile {
  /** As the user would write it. */
  readonly path: string;
  /** Absolute, with links resolved. */
  readonly realPath: string;
  /** Its id as a text file: the path from the folder or the glob's fixed start, with forward slashes. */
  readonly name: string;
  /** Whether the user named this very file. */
  readonly isNamed: boolean;
}

type Match = Omit<FoundFile, 'realPath'>;
type Warn = (message: string) => void;

function isTextFile(path: string): boolean {
  return /\.txt(\.gz)?$/i.test(path);
}

/** Hidden files, and the lock files that Office keeps beside an open document. */
const HIDDEN = /(^|\/)(\.|~\$)/;

function kindOf(path: string): 'folder' | 'file' | undefined {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (['ENOENT', 'ENOTDIR', 'EINVAL'].includes(code)) return undefined;
    throw unreadable(path, error);
  }
}

/** The files below a folder, as relative names in order. Unlike a glob library, it fails on a folder it cannot read. */
function listFiles(root: string, enter: (name: string) => boolean): string[] {
  const names: string[] = [];
  const visit = (prefix: string, ancestors: readonly string[]): void => {
    const folder = join(root, prefix);
    let entries: Dirent[];
    let real: string;
    try {
      real = realpathSync(folder);
      entries = ancestors.includes(real) ? [] : readdirSync(folder, { withFileTypes: true });
    } catch (error) {
      throw unreadable(folder, error);
    }
    for (const entry of entries) {
      const name = prefix + entry.name;
      const isFolder = entry.isSymbolicLink() ? kindOf(join(root, name)) === 'folder' : entry.isDirectory();
      if (!isFolder) names.push(name);
      else if (enter(name)) visit(`${name}/`, [...ancestors, real]);
    }
  };
  visit('', []);
  return names.sort();
}

function inFolder(folder: string, warn: Warn): Match[] {
  const names = listFiles(folder, (name) => !HIDDEN.test(name)).filter((name) => !HIDDEN.test(name));
  const others = names.filter((name) => !isTextFile(name));
  if (others.length === names.length) {
    const kind = others
      .map((name) => /\.(csv|tsv|jsonl?|ndjson|parquet|xlsx)(\.gz)?$/i.exec(name)?.[0])
      .find(Boolean);
    const remedy = kind
      ? `For its other files, use a pattern: --file '${join(folder, `**/*${kind}`)}'.`
      : 'Check --file.';
    throw new EnrichError('usage', printable(`The folder ${folder} holds no .txt file. ${remedy}`));
  }
  if (others.length > 0) warn(`${printable(folder)}: only .txt files are read, not ${excerpts(others)}.`);
  return names.filter(isTextFile).map((name) => ({ path: join(folder, name), name, isNamed: false }));
}

async function matching(pattern: string): Promise<Match[]> {
  const { default: picomatch } = await import('picomatch');
  const parts = pattern.split(sep === '\\' ? /[\\/]/ : '/');
  // A folder that exists is taken as named, even if its name is "data [2024]".
  const pathTo = (count: number): string => parts.slice(0, count).join('/');
  const fixed = parts.findIndex((part, at) => /[*?[{]/.test(part) && kindOf(pathTo(at + 1)) !== 'folder');
  const root = fixed === 0 ? '.' : `${pathTo(fixed)}/`;
  if (fixed < 0 || kindOf(root) !== 'folder') return [];

  const rest = parts.slice(fixed).map((part) => part.replace(/[()|]/g, '\\$&'));
  const matcher = (globs: string[]): ((name: string) => boolean) =>
    picomatch(globs.join('/'), { nonegate: true, posix: true });
  const isMatch = matcher(rest);
  const deep = rest.indexOf('**');
  const ways = rest.slice(0, deep < 0 ? -1 : deep + 1).map((_, at) => matcher(rest.slice(0, at + 1)));
  return listFiles(root, (name) => ways.some((leadsOn) => leadsOn(name)))
    .filter((name) => isMatch(name) && !basename(name).startsWith('~$'))
    .map((name) => ({ path: join(root, name), name, isNamed: false }));
}

async function expand(given: string, warn: Warn): Promise<Match[]> {
  if (/^[a-z][a-z\d]+:\/\//i.test(given)) {
    throw new EnrichError(
      'usage',
      '--file reads local files only. Download the file, or read it with --query.',
    );
  }
  const pattern = given.startsWith('~/') ? homedir() + given.slice(1) : given;
  const kind = kindOf(pattern);
  if (kind === 'folder') return inFolder(pattern, warn);
  if (kind === 'file') return [{ path: normalize(pattern), name: basename(pattern), isNamed: true }];
  const matches = await matching(pattern);
  if (matches.length > 0) return matches;
  throw new EnrichError(
    'usage',
    printable(`No file matches "${given}" (from ${process.cwd()}). Check --file.`),
  );
}

function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    // A pipe has no real path, and a broken link is reported when it is opened.
    return resolve(path);
  }
}

/** The files that paths, folders and globs stand for, in the order given and then by name, each once. */
export async function findFiles(patterns: readonly string[], warn: Warn): Promise<FoundFile[]> {
  if (patterns.length === 0) throw new EnrichError('usage', '--file needs a file, a folder or a pattern.');
  const files = new Map<string, FoundFile>();
  for (const pattern of patterns) {
    for (const match of await expand(pattern, warn)) {
      // Two folders may hold the same names, so with several patterns a name includes its folder.
      const name = patterns.length > 1 ? relative('.', match.path).replaceAll(sep, '/') : match.name;
      files.set(resolve(match.path), { ...match, name, realPath: realPathOf(match.path) });
    }
  }
  return [...files.values()];
}
