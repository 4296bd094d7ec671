import { accessSync, constants, mkdirSync } from 'node:fs';
import { readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { EnrichError, type ErrorCode, messageOf } from '../errors.js';
import type { Progress, Summary } from '../job/options.js';
import type { RunStatus } from '../output/run-record.js';

/** A run as the API shows it. */
export interface RunState {
  readonly runId: string;
  readonly job: string;
  readonly status: RunStatus;
  readonly startedAt: string;
  /** Null once the run has ended. It is `waiting` until it has its database. */
  readonly progress: (Omit<Progress, 'runId' | 'phase'> & { phase: Progress['phase'] | 'waiting' }) | null;
  readonly summary: Summary | null;
  readonly error: string | null;
  readonly errorCode: ErrorCode | null;
}

const FORMAT_VERSION = 1;
const RUN_FILE = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\.json$/;

/**
 * A small file for each run, so that it is known after a restart. The database's own record would
 * not do: reading it takes the lock, and it lacks runs that wrote a file or never got the lock.
 */
export class RunStore {
  constructor(
    private readonly folder: string,
    private readonly kept = 1000,
  ) {}

  /** Throws unless runs can be saved. */
  prepare(): void {
    try {
      mkdirSync(this.folder, { recursive: true });
      accessSync(this.folder, constants.W_OK);
    } catch (error) {
      throw new EnrichError(
        'usage',
        `Cannot keep runs in ${this.folder} (${messageOf(error)}). Give --runs-dir a folder that can be written.`,
      );
    }
  }

  async save(run: RunState): Promise<void> {
    const path = join(this.folder, `${run.runId}.json`);
    this.prepare();
    try {
      await writeFile(`${path}.new`, JSON.stringify({ format: FORMAT_VERSION, run }), { flush: true });
      await rename(`${path}.new`, path);
    } finally {
      await rm(`${path}.new`, { force: true });
    }
  }

  /** Takes any string: only one with the form of a run's id reaches the file system. */
  async find(runId: string): Promise<RunState | undefined> {
    const name = `${runId}.json`;
    if (!RUN_FILE.test(name)) return undefined;
    let saved: { format: number; run: RunState };
    try {
      saved = JSON.parse(await readFile(join(this.folder, name), 'utf8')) as typeof saved;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      throw new EnrichError('failed', `The record of run ${runId} cannot be read. See enrich runs.`);
    }
    if (saved.format === FORMAT_VERSION) return saved.run;
    throw new EnrichError('failed', `Run ${runId} was recorded by a newer enrich. Upgrade this one.`);
  }

  /** Removes the runs that ended longest ago. */
  async prune(): Promise<void> {
    const names = (await readdir(this.folder)).filter((name) => RUN_FILE.test(name));
    if (names.length <= this.kept) return;
    const paths = names.map((name) => join(this.folder, name));
    const files = await Promise.all(paths.map(async (path) => ({ path, time: (await stat(path)).mtimeMs })));
    files.sort((a, b) => b.time - a.time);
    for (const { path } of files.slice(this.kept)) await rm(path, { force: true });
  }
}
