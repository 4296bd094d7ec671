import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import { EnrichError, messageOf } from '../errors.js';
import { isWritable } from '../write-file.js';
import { builtIn } from './built-in.js';
import { DEFAULT_CACHE_MB, mostCacheMb, mostThreads, WRITING_CACHE_MB } from './capacity.js';
import { isOutOfMemory } from './failures.js';
import { privateFolder } from './private-folder.js';
import { selectRows } from './query.js';
import { quoteName, quoteText } from './quote.js';

type Values = Readonly<Record<string, string>>;

/** These hold for a user's SQL too: they change no query's meaning, only which of its results comes out. */
const ALWAYS_ASSUMED: Values = { preserve_insertion_order: 'true', errors_as_json: 'false' };

/** What any SQL of ours assumes. */
const ASSUMED: Values = {
  ...ALWAYS_ASSUMED,
  default_order: 'ASCENDING',
  default_null_order: 'NULLS_LAST',
  default_collation: '',
  integer_division: 'false',
  old_implicit_casting: 'false',
  disable_timestamptz_casts: 'false',
  preserve_identifier_case: 'true',
};

/** Instants are compared and written as text, which must be the same wherever a job runs. */
const ASSUMED_BY_JOBS: Values = { ...ASSUMED, TimeZone: 'UTC', Calendar: 'gregorian' };

/** In PostgreSQL's text formats, the extension garbles some lists. */
const ASSUMED_FOR_POSTGRES: Values = {
  pg_use_binary_copy: 'true',
  pg_use_text_protocol: 'false',
  pg_array_as_varchar: 'false',
};

/** How DuckDB may give a value back. */
const OTHER_SPELLINGS = new Map([
  ['Etc/UTC', 'UTC'],
  ['preserve_case', 'true'],
]);

const LAKE_INLINING = 'ducklake_default_data_inlining_row_limit';

/** DuckDB reads and writes this many rows at once, however long they are. */
export const VECTOR_ROWS = 2048;

function inWritableFolder(file: string): string {
  return isWritable(dirname(file)) ? file : join(tmpdir(), basename(file));
}

async function currentValues(connection: DuckDBConnection, names: readonly string[]): Promise<Values> {
  const values = names.map((name) => `system.main.current_setting('${name}')::VARCHAR AS "${name}"`);
  return (await selectRows<Values>(connection, `SELECT ${values.join(', ')}`))[0];
}

async function setSession(connection: DuckDBConnection, values: Values): Promise<void> {
  for (const [name, value] of Object.entries(values)) {
    await connection.run(`SET SESSION ${name} = ${quoteText(value)}`).catch((error: unknown) => {
      if (!messageOf(error).includes('has been locked')) throw error;
      // In another zone an instant is only spelled differently.
      if (name === 'TimeZone') return;
      throw new EnrichError(
        'failed',
        `DuckDB's configuration is locked, and enrich has to set ${name} for its own connection. Add it to allowed_configs, or leave lock_configuration off.`,
      );
    });
  }
}

/** Sets what differs, and returns the values that it replaced. */
async function assume(connection: DuckDBConnection, wanted: Values): Promise<Values> {
  const current = await currentValues(connection, Object.keys(wanted));
  const differing = Object.keys(wanted).filter(
    (name) => (OTHER_SPELLINGS.get(current[name]) ?? current[name]) !== wanted[name],
  );
  await setSession(connection, Object.fromEntries(differing.map((name) => [name, wanted[name]])));
  return Object.fromEntries(differing.map((name) => [name, current[name]]));
}

/**
 * The one owner of DuckDB's settings and of the folder that it spills to. What results depend on is set
 * for our connections alone. The rest holds for a whole instance, so a caller's is not tuned.
 */
export class Settings {
  readonly #connection: DuckDBConnection;
  readonly #ownsInstance: boolean;
  #spillFolder: string | undefined;
  #callersSpillFolder: string | undefined;
  #lakeInlining: string | undefined;
  /** The user's values of the settings that we changed, and ours. */
  #session: Record<'users' | 'ours', Values> = { users: {}, ours: {} };
  /** Undefined where the limit is not ours to raise. */
  #cacheMb: number | undefined;
  /** How DuckDB spells the default cache, if we have set that and it has never been too small. */
  #defaultLimit: string | undefined;
  #isCacheShrunk = false;

  constructor(connection: DuckDBConnection, ownsInstance: boolean) {
    this.#connection = connection;
    this.#ownsInstance = ownsInstance;
  }

  /**
   * DuckDB names its spill files alike in every process, so two that share a folder read each other's rows.
   * This moves them to a folder of our own beside `file`; see privateFolder for `locked`. A caller's
   * instance is moved only from a default that other processes may share, as in memory or
   * when it is read-only, and only while it can be.
   */
  async spillBeside(file: string, locked: boolean): Promise<void> {
    const place = inWritableFolder(resolve(file));
    if (this.#ownsInstance)
      return this.#spillTo(privateFolder(place, { locked: locked && place === resolve(file) }));
    const current = await this.#currentSpillFolder();
    const { access_mode: mode } = await currentValues(this.#connection, ['access_mode']);
    if (current !== '.tmp' && !(mode === 'read_only' && current.endsWith('.tmp'))) return;
    this.#callersSpillFolder = current;
    await this.#spillTo(privateFolder(place)).catch(() => undefined);
  }

  /** Call it after a statement of the user's. If that named a folder to spill to, ours moves into it. */
  async keepSpillPrivate(): Promise<void> {
    if (!this.#ownsInstance) return;
    const chosen = await this.#currentSpillFolder();
    if (chosen === '' || chosen === this.#spillFolder) return;
    if (!existsSync(chosen)) mkdirSync(chosen);
    await this.#spillTo(privateFolder(resolve(chosen, 'spill')));
  }

  /** For commands that only query. Names, dates and times stay as the user has set them. */
  async assumeForQueries(): Promise<void> {
    await assume(this.#connection, ASSUMED);
  }

  /** Call it after the `--init` file. DuckDB's functions then come before any macro of the same name. */
  async assumeForJob(): Promise<void> {
    // That file may have set a threshold of its own, or locked the configuration.
    await this.commitToLog().catch(() => undefined);
    const replaced = await assume(this.#connection, ASSUMED_BY_JOBS);
    const names = Object.keys(replaced).filter((name) => !(name in ALWAYS_ASSUMED));
    const [{ catalog, path }] = await selectRows<Record<'catalog' | 'path', string>>(
      this.#connection,
      `SELECT system.main.current_database() AS catalog, system.main.current_setting('search_path') AS path`,
    );
    // The first entry of a search path decides what an entry without a database means.
    const entries = (path.match(/(?:"[^"]*"|[^,])+/g) ?? ['main']).map((entry) =>
      entry.replace(/"[^"]*"/g, '').includes('.') ? entry : `${quoteName(catalog)}.${entry}`,
    );
    const valuesFrom = (values: Values): Values =>
      Object.fromEntries(names.map((name) => [name, values[name]]));
    this.#session = {
      users: { ...valuesFrom(replaced), search_path: entries.join() },
      ours: { ...valuesFrom(ASSUMED_BY_JOBS), search_path: ['system.main', ...entries].join() },
    };
    await setSession(this.#connection, { search_path: this.#session.ours.search_path });
  }

  /** Call it after assumeForJob, if the output is in PostgreSQL. */
  async assumeForPostgres(): Promise<void> {
    for (const [name, value] of Object.entries(await assume(this.#connection, ASSUMED_FOR_POSTGRES))) {
      const { users, ours } = this.#session;
      this.#session = {
        users: { ...users, [name]: value },
        ours: { ...ours, [name]: ASSUMED_FOR_POSTGRES[name] },
      };
    }
  }

  /** Gives a further connection of a job what its SQL assumes. */
  async assumeOn(connection: DuckDBConnection): Promise<void> {
    await assume(connection, { ...ASSUMED_BY_JOBS, search_path: 'system.main' });
  }

  /** Runs `work` under the user's settings: names, views, queries and conditions mean what they do for the user. */
  async asUser<T>(work: () => Promise<T>): Promise<T> {
    await setSession(this.#connection, this.#session.users);
    try {
      return await work();
    } finally {
      await setSession(this.#connection, this.#session.ours);
    }
  }

  /** Runs `work` where a name without a schema is looked for in this one, as in a table's own definition. */
  async inSchema<T>(catalog: string, schema: string, work: () => Promise<T>): Promise<T> {
    await setSession(this.#connection, { search_path: `${quoteName(catalog)}.${quoteName(schema)}` });
    const restore = (): Promise<void> =>
      setSession(this.#connection, { search_path: this.#session.ours.search_path });
    // After a failure the transaction takes no statement until it is rolled back, and the run ends.
    const result = await work();
    await restore();
    return result;
  }

  /** Has EXPLAIN show the plan as written too: the optimiser drops a table whose statistics answer the query. */
  async explainInFull(): Promise<void> {
    await setSession(this.#connection, { explain_output: 'all' });
  }

  /** Call it before the `--init` file, which may set a memory limit of its own. */
  async tuneForJob(memoryLimit: string | undefined): Promise<void> {
    if (memoryLimit !== undefined) await this.#connection.run(`SET memory_limit = ${quoteText(memoryLimit)}`);
    else if (this.#ownsInstance) {
      await this.#setCache(DEFAULT_CACHE_MB);
      this.#defaultLimit = (await currentValues(this.#connection, ['memory_limit'])).memory_limit;
    }
    // Otherwise a checkpoint merges the few rows added to an output with all the others, and so rewrites them.
    await this.#tune('max_vacuum_tasks = 0', `threads = ${mostThreads()}`);
    await this.commitToLog();
  }

  /** Makes the default cache large enough to hold a vector of such rows. */
  async fitCache(rows: number, bytesPerRow: number): Promise<void> {
    if (this.#cacheMb === undefined) return;
    const vectorMb = (Math.min(rows, VECTOR_ROWS) * bytesPerRow) / 1e6;
    const neededMb = Math.min(Math.ceil(DEFAULT_CACHE_MB + vectorMb), mostCacheMb());
    if (neededMb > this.#cacheMb) await this.#setCache(neededMb);
  }

  /** Repeats `work` with a larger default cache if it runs out of memory, as thousands of very long texts make it. */
  async withEnoughMemory<T>(work: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await work();
      } catch (error) {
        const wasShrunk = this.#isCacheShrunk;
        this.#defaultLimit = undefined;
        // A run that fails needs it too, for the checkpoint at closing.
        if (wasShrunk) await this.#setCache(DEFAULT_CACHE_MB).catch(() => undefined);
        if (!isOutOfMemory(error)) throw error;
        if (wasShrunk && !this.#isCacheShrunk) continue;
        const larger = (this.#cacheMb ?? Infinity) * 2;
        if (larger > mostCacheMb()) throw error;
        await this.#setCache(larger);
      }
    }
  }

  /**
   * While a second thread runs a statement the first one spins, which takes a core from the workers.
   * The two optimizers would only copy each page's megabytes of parameters, several times over.
   *
   * Rows that are only written need little of the default cache, so it shrinks for them. `readBytes` is the most
   * that is read at once.
   */
  async beforePages(readBytes: number): Promise<void> {
    const neededMb = Math.ceil(WRITING_CACHE_MB + readBytes / 1e6);
    const { memory_limit: limit } = await currentValues(this.#connection, ['memory_limit']);
    this.#isCacheShrunk = neededMb < DEFAULT_CACHE_MB && limit === this.#defaultLimit;
    if (this.#isCacheShrunk) await this.#tune(`memory_limit = '${neededMb}MB'`);
    await this.#tune('threads = 1', `disabled_optimizers = 'common_subplan,expression_rewriter'`);
  }

  async afterPages(): Promise<void> {
    await this.#tune(`threads = ${mostThreads()}`, `disabled_optimizers = ''`);
    if (this.#isCacheShrunk) await this.#setCache(DEFAULT_CACHE_MB);
  }

  /**
   * A DuckLake would put a few rows into its catalog as SQL, which fails on some texts and quotes them in the
   * error. The setting holds for a whole instance, so a caller's gets it back.
   */
  async withoutLakeInlining(): Promise<void> {
    this.#lakeInlining ??= (await currentValues(this.#connection, [LAKE_INLINING]))[LAKE_INLINING];
    await this.#connection.run(`SET GLOBAL ${LAKE_INLINING} = 0`);
  }

  /** Has the next commit write straight to the file and not to the log first, which halves its cost. */
  async commitToFile(): Promise<void> {
    await this.#tune(`checkpoint_threshold = '1B'`, 'auto_checkpoint_skip_wal_threshold = 0');
  }

  /** No commit then makes a checkpoint, so that a run has just one: as it publishes, or else as it closes. */
  async commitToLog(): Promise<void> {
    await this.#tune(`checkpoint_threshold = '1000TB'`);
  }

  /**
   * To compress for a file of an older format, DuckDB holds all the strings of a row group at once. Version 2 counts
   * them against its limit, and a checkpoint that runs out of memory cannot be tried again.
   */
  async makeRoomForCheckpoint(): Promise<void> {
    if (!this.#ownsInstance) return;
    const counted = await selectRows(
      this.#connection,
      builtIn`FROM duckdb_databases() WHERE version() >= 'v2' AND NOT readonly AND tags['storage_version'] < 'v1.3'`,
    );
    if (counted.length > 0) await this.#setCache(mostCacheMb());
  }

  /** Makes closing quick: what was committed stays in the write-ahead log until the file is next opened. */
  async skipClosingCheckpoint(): Promise<void> {
    if (this.#ownsInstance) await this.#connection.run('PRAGMA disable_checkpoint_on_shutdown');
  }

  /** Gives a caller's instance its settings back. Once it has spilled, DuckDB allows no other folder for that. */
  async restore(): Promise<void> {
    if (this.#lakeInlining !== undefined)
      await this.#connection
        .run(`SET GLOBAL ${LAKE_INLINING} = ${this.#lakeInlining}`)
        .catch(() => undefined);
    if (this.#callersSpillFolder !== undefined)
      await this.#spillTo(this.#callersSpillFolder).catch(() => undefined);
  }

  /** Call it once the instance is closed. */
  removeSpillFolder(): void {
    if (this.#ownsInstance && this.#spillFolder) rmSync(this.#spillFolder, { recursive: true, force: true });
  }

  async #currentSpillFolder(): Promise<string> {
    return (await currentValues(this.#connection, ['temp_directory'])).temp_directory;
  }

  async #spillTo(folder: string): Promise<void> {
    await this.#connection.run(`SET temp_directory = ${quoteText(folder)}`);
    this.#spillFolder = folder;
  }

  async #setCache(megabytes: number): Promise<void> {
    await this.#tune(`memory_limit = '${megabytes}MB'`);
    this.#cacheMb = megabytes;
    this.#isCacheShrunk = false;
  }

  async #tune(...settings: string[]): Promise<void> {
    if (this.#ownsInstance) await this.#connection.run(settings.map((setting) => `SET ${setting}`).join(';'));
  }
}
