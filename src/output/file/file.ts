import { existsSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { chmod, open, rename } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { privateFolder } from '../../db/private-folder.js';
import { quoteName } from '../../db/quote.js';
import { EnrichError } from '../../errors.js';
import { total } from '../../incremental/pages.js';
import type { Plan } from '../../incremental/plan.js';
import { outputRows, temporaryName } from '../../incremental/relation.js';
import { realPath } from '../../real-path.js';
import type { Destination, Draft, Found, Inputs, OutputRequest } from '../destination.js';
import type { FileFormat } from './format.js';

const NOTHING: Found = { previous: null, gone: null };

async function moveIntoPlace(finished: string, path: string): Promise<void> {
  const file = await open(finished, 'r+');
  await file.sync().finally(() => file.close());
  if (existsSync(path)) await chmod(finished, statSync(path).mode);
  await rename(finished, path);
}

/** A file that is written beside its place and then renamed. It keeps no books, so its values are computed each time. */
class FileDestination implements Destination {
  readonly label: string;
  readonly journal = null;
  #folder: string | undefined;

  constructor(
    private readonly request: OutputRequest,
    private readonly format: FileFormat,
    private readonly path: string,
  ) {
    this.label = request.out;
  }

  async recordStart(): Promise<void> {}

  async inspect(inputs: Inputs, expected: readonly string[]): Promise<Found> {
    const { label, path, format, request } = this;
    if (!existsSync(path)) return NOTHING;
    if (await inputs.readsFile(path))
      throw new EnrichError(
        'usage',
        `${label} is an input, so it cannot be the output too. Choose another --out.`,
      );
    if (!statSync(path).isFile())
      throw new EnrichError('usage', `${label} is not a file. Choose another --out.`);
    const file = await format.recognize(request.database.connection, path, expected);
    if (!file) {
      if (request.replace) return NOTHING;
      throw new EnrichError(
        'failed',
        `${label} exists, and enrich did not make it${format.doubt}. Use --replace to overwrite it, or another --out.`,
      );
    }
    const { scan, columns, count } = file;
    const rows = outputRows(scan, columns, 'row_number() OVER ()');
    return {
      previous: { rows, columns, count, deadRows: 0, patching: 'impossible', state: null, checksums: null },
      gone: null,
    };
  }

  async prepare(): Promise<void> {
    this.#folder = privateFolder(this.path);
    mkdirSync(this.#folder);
  }

  async atomically<T>(work: (draft: (plan: Plan) => Promise<Draft>) => Promise<T>): Promise<T> {
    const finished = join(this.#folder!, 'output');
    const result = await work((plan) => this.#draft(plan, finished));
    await moveIntoPlace(finished, this.path);
    return result;
  }

  async recordFailure(): Promise<void> {}

  close(): void {
    if (this.#folder) rmSync(this.#folder, { recursive: true, force: true });
  }

  async #draft({ state: { columns }, work, count }: Plan, path: string): Promise<Draft> {
    const { connection, settings } = this.request.database;
    const writer = await this.format.create(
      connection,
      path,
      columns,
      work ? total(work, 'bytes') / count : 0,
    );
    const table = `temp.main.${temporaryName('page')}`;
    const definitions = columns.map(({ name, type }) => `${quoteName(name)} ${type}`);
    const clear = `CREATE OR REPLACE TEMP TABLE ${table} (${definitions.join(', ')})`;
    await connection.run(clear);
    return {
      table,
      async afterPage(): Promise<void> {
        await writer.add(table);
        await connection.run(clear);
      },
      publish: () => settings.withEnoughMemory(() => writer.finish()),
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
