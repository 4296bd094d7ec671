import { existsSync, rmSync, writeFileSync } from 'node:fs';
import type { DuckDBInstance } from '@duckdb/node-api';
import { messageOf } from '../../errors.js';
import { realPath } from '../../real-path.js';
import { lastCheckpoint } from '../file-format.js';
import { descriptorOf } from '../open-files.js';
import { selectRows } from '../query.js';
import { digestOf, makeRecord, OF_NEW_FILE, readRecord, recordPath, type RepairRecord } from './record.js';
import { isTorn, repairFile } from './repair.js';

/** Keeps the files of one command repairable, from before they are opened until they are closed. */
export class CrashGuard {
  /** The files that we wrote a record for, or failed to. */
  readonly #recorded = new Set<string>();

  /** `named` are the real paths of the files that the command is known to open. */
  constructor(
    private readonly named: readonly string[],
    private readonly warn: (message: string) => void,
  ) {}

  /** Call it before anything that may open or create one of the named files. */
  async beforeOpening(): Promise<void> {
    for (const file of this.named) {
      const repaired = await repairFile(file);
      if (repaired) this.warn(repaired);
      if (existsSync(file)) continue;
      try {
        this.#write(file, OF_NEW_FILE);
      } catch {
        // Then DuckDB cannot create the file either, and says why.
      }
    }
  }

  /**
   * Call it before anything that may make a checkpoint, since a record holds only until the next is complete.
   * Returns whether the instance has a file that can be written.
   */
  async beforeCheckpoint(instance: DuckDBInstance): Promise<boolean> {
    const files = await this.#writableFiles(instance);
    for (const file of files) {
      try {
        this.#renew(file);
      } catch (error) {
        this.warn(
          `A kill could now damage ${file} beyond repair, as it has no repair record: ${messageOf(error)}`,
        );
      }
    }
    return files.length > 0;
  }

  /** Call it once the instance is closed. A checkpoint that failed, as on a full disk, may still need its record. */
  release(): void {
    for (const file of this.#recorded) {
      const record = readRecord(file);
      if (record && (record.pid !== process.pid || isTorn(file, record))) continue;
      try {
        rmSync(recordPath(file), { force: true });
      } catch {
        // One that is left does no harm.
      }
    }
  }

  /** DuckDB does not list the file that holds a DuckLake's catalog, which is known only by its name. */
  async #writableFiles(instance: DuckDBInstance): Promise<string[]> {
    // The command's own connection may be in a transaction that has failed.
    const connection = await instance.connect();
    const listed = await selectRows<{ path: string; readonly: boolean }>(
      connection,
      `SELECT path, readonly FROM system.main.duckdb_databases() WHERE type = 'duckdb' AND path IS NOT NULL`,
    ).finally(() => connection.closeSync());
    const isReadOnly = new Map(listed.map(({ path, readonly }) => [realPath(path), readonly]));
    return [...new Set([...isReadOnly.keys(), ...this.named])].filter(
      (file) => !isReadOnly.get(file) && descriptorOf(file) !== undefined,
    );
  }

  #renew(file: string): void {
    const descriptor = descriptorOf(file)!;
    const checkpoint = lastCheckpoint(descriptor);
    if (!checkpoint) return;
    const standing = this.#recorded.has(file) ? readRecord(file) : undefined;
    if (standing?.pid !== process.pid || standing.checkpoint !== digestOf(checkpoint.header))
      this.#write(file, makeRecord(descriptor, checkpoint));
  }

  #write(file: string, record: RepairRecord): void {
    this.#recorded.add(file);
    writeFileSync(recordPath(file), JSON.stringify(record), { flush: true });
  }
}
