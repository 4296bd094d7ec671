import { existsSync, linkSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { chmod, open, rename } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { privateFolder } from '../../db/private-folder.js';
import { EnrichError } from '../../errors.js';
import { total } from '../../incremental/pages.js';
import type { Plan } from '../../incremental/plan.js';
import { emptyTable, temporaryName } from '../../incremental/relation.js';
import type { Snapshot } from '../../incremental/snapshot.js';
import { realPath } from '../../real-path.js';
import type { Destination, Draft, Found, Inputs, OutputRequest } from '../destination.js';
import { refuseForeign } from '../guards.js';
import { asStored } from '../stored-types.js';
import type { FileFormat, OurFile } from './format.js';

const NOTHING: Found = { previous: null, gone: null };

/** About what DuckDB holds while it writes a Parquet file's row groups in order. */
const FINISHING_BYTES = 400e6;

async function moveIntoPlace(finished: string, path: string): Promise<void> {
  const file = await open(finished, 'r+');
  await file.sync().finally(() => file.close());
  if (existsSync(path)) await chmod(finished, statSync(path).mode);
  await rename(finished, path);
}

/** Differs once the file was replaced or written to. */
function versionOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return [stats?.ino, stats?.size, stats?.mtimeMs].join();
}

/** A file that is written beside its place and then renamed. What it knows of past runs is in the file itself. */
class FileDestination implements Destination {
  readonly label: string;
  readonly journal = null;
  #folder: string | undefined;
  #file: OurFile | null = null;
  #version = '';

  constructor(
    private readonly request: OutputRequest,
    private readonly format: FileFormat,
    private readonly path: string,
  ) {
    this.label = request.out;
  }

  get canCompress(): boolean {
    return this.format.canCompress ?? false;
  }

  async recordStart(): Promise<void> {}

  async inspect(inputs: Inputs, expected: readonly string[]): Promise<Found> {
    const { label, path, format, request } = this;
    this.#version = versionOf(path);
    if (!existsSync(path)) return NOTHING;
    if (await inputs.readsFile(path))
      throw new EnrichError(
        'usage',
        `${label} is an input, so it cannot be the output too. Choose another --out.`,
      );
    if (!statSync(path).isFile())
      throw new EnrichError('usage', `${label} is not a file. Choose another --out.`);
    const file = (this.#file = await format.recognize(request.database.connection, this.#hold(), expected));
    if (!file || file.isForeign) {
      if (!request.replace)
        throw new EnrichError(
          'failed',
          `${label} exists, and enrich did not make it${format.doubt}. Use --replace to overwrite it, or another --out.`,
        );
      // It may be a history that another program wrote again, which loses our mark.
      if (!file || !request.keepDeleted) return NOTHING;
    }
    const { rows, columns, count, record } = file;
    if (record && !request.replace) refuseForeign(label, columns, record.state.columns);
    const checksums = record && !request.replace ? await record.readChecksums() : { checksums: null };
    const state = record?.state ?? null;
    return {
      previous: {
        rows,
        columns,
        count,
        deadRows: 0,
        patching: 'impossible',
        keepsOrder: true,
        state,
        ...checksums,
      },
      gone:
        format.keepsRecord && !record
          ? 'the file has no record of its pipeline that this release can read'
          : null,
    };
  }

  async conform(snapshot: Snapshot): Promise<Snapshot> {
    const { types } = this.format;
    return types ? asStored(this.request, types, snapshot, this.#file?.columns) : snapshot;
  }

  async prepare(): Promise<void> {
    this.#makeFolder();
  }

  async atomically<T>(work: (draft: (plan: Plan) => Promise<Draft>) => Promise<T>): Promise<T> {
    const finished = join(this.#makeFolder(), 'output');
    const result = await work((plan) => this.#draft(plan, finished));
    if (!existsSync(finished)) return result;
    // Otherwise the later of two runs wins, and is right.
    if (this.request.keepDeleted && versionOf(this.path) !== this.#version) {
      throw new EnrichError(
        'locked',
        `${this.label} was changed while this run was going, and the rows that it gained would be lost. Run it again.`,
      );
    }
    await moveIntoPlace(finished, this.path);
    return result;
  }

  async recordFailure(): Promise<void> {}

  close(): void {
    if (this.#folder) rmSync(this.#folder, { recursive: true, force: true });
  }

  #makeFolder(): string {
    this.#folder ??= privateFolder(this.path);
    mkdirSync(this.#folder, { recursive: true });
    return this.#folder;
  }

  /** A path for the file as it is now, which another run's rename does not change. Not every file system has links. */
  #hold(): string {
    if (this.request.dryRun) return this.path;
    try {
      const link = join(this.#makeFolder(), 'previous');
      rmSync(link, { force: true });
      linkSync(this.path, link);
      return link;
    } catch {
      return this.path;
    }
  }

  async #draft({ state, work, count }: Plan, path: string): Promise<Draft> {
    const { database, run } = this.request;
    const { connection, settings } = database;
    const { columns } = state;
    const table = `temp.main.${temporaryName('page')}`;
    if (!work) return { table, publish: () => Promise.resolve() };
    await emptyTable(connection, table, columns);
    const bytesPerRow = total(work, 'allBytes') / count;
    const writer = await this.format.create(connection, { path, table, columns, bytesPerRow });
    return {
      ...writer,
      table,
      publish: async (computed, counts) => {
        const { checksums, failed } = computed!;
        const seconds = (Date.now() - run.startedAt.getTime()) / 1000;
        const ended = { status: 'done', seconds, error: null, failures: failed.first } as const;
        const runs = [
          { ...run, output: this.label, ...counts, ...ended },
          ...(this.#file?.record?.runs ?? []),
        ];
        await settings.fitCache(1, FINISHING_BYTES);
        await settings.withEnoughMemory(() => writer.finish({ state, checksums, runs }));
      },
    };
  }
}

export function openFile(request: OutputRequest, format: FileFormat): Destination {
  const { out } = request;
  const path = realPath(out);
  if (!existsSync(dirname(path)) || !statSync(dirname(path)).isDirectory()) {
    throw new EnrichError(
      'usage',
      `There is no folder ${dirname(out)} to hold ${basename(out)}. Create it, or choose another --out.`,
    );
  }
  return new FileDestination(request, format, path);
}
