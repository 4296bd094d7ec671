// The one place that loads DuckDB. Its native library has the same name in every version, so whichever is loaded
// first serves the whole process.
import { existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import type * as Api from '@duckdb/node-api';
import { DUCKDB_BYTES, needAddresses } from '../address-space.js';
import { EnrichError, messageOf } from '../errors.js';
import { needsDuckDb2 } from './file-format.js';
import { readDatabaseFile } from './open-files.js';

// This file of the package is a plain table, the same in both versions, and loads no native code.
export { DuckDBTypeId } from '@duckdb/node-api/lib/DuckDBTypeId.js';

export type Driver = typeof Api;

const PACKAGE = '@duckdb/node-api';

/** Our packages, each with the oldest version that a caller's copy must have to take its place. */
const DRIVERS = { 1: { name: PACKAGE, since: '1.5.0' }, 2: { name: 'duckdb-2', since: '2.0.0' } };

// Importing a CommonJS package makes Node scan its hundreds of files for exports, which doubles the load time.
const require = createRequire(import.meta.url);

let chosen: { readonly driver: Driver; readonly reason: 'caller' | 'setting' | 'files' } | undefined;

const isAtLeast = (version: string, oldest: string): boolean =>
  version.replace(/^v/, '').localeCompare(oldest, 'en', { numeric: true }) >= 0;

const isTooNewForVersion1 = (path: string): boolean => readDatabaseFile(path, needsDuckDb2) ?? false;

function versionInSetting(): keyof typeof DRIVERS | undefined {
  const value = process.env.ENRICH_DUCKDB?.trim();
  if (!value) return undefined;
  if (value === '1' || value === '2') return value === '1' ? 1 : 2;
  throw new EnrichError('usage', `ENRICH_DUCKDB takes 1 or 2, not ${JSON.stringify(value)}.`);
}

/** The copies of the package that this thread has loaded, under whatever name, in that order. */
function loadedDrivers(): Driver[] {
  return Object.entries(require.cache).flatMap(([path, module]) =>
    /[\\/]lib[\\/]index\.js$/.test(path) && Object.hasOwn(module?.exports ?? {}, 'DuckDBInstance')
      ? (module!.exports as Driver)
      : [],
  );
}

/** The folder of the copy that the running program would get if it imported the package later, unless that is older. */
function callersPackage(since: string): string | undefined {
  const script = process.argv[1];
  for (const origin of [...(script && existsSync(script) ? [realpathSync(script)] : []), resolve('script')]) {
    try {
      const manifest = createRequire(origin).resolve(`${PACKAGE}/package.json`);
      const { version } = require(manifest) as { version: string };
      return isAtLeast(version, since) ? resolve(manifest, '..') : undefined;
    } catch {
      // There is none to be found from here.
    }
  }
  return undefined;
}

function load(version: keyof typeof DRIVERS): Driver {
  const { name, since } = DRIVERS[version];
  needAddresses(DUCKDB_BYTES, 'DuckDB');
  try {
    return require(callersPackage(since) ?? name) as Driver;
  } catch (error) {
    throw new EnrichError(
      'failed',
      `DuckDB does not load on this system (${process.platform} ${process.arch}): ${messageOf(error).split('\n')[0]}\n` +
        'Install enrich again on this machine, with its optional dependencies. enrich pipe needs no DuckDB.',
    );
  }
}

/**
 * The driver of this process. The first call chooses it: the one that the program has loaded, else the version in
 * ENRICH_DUCKDB, else 2 if one of `files` needs it, else 1.5, for which users have their extensions and their SQL.
 */
export function duckdb(files: readonly string[] = []): Driver {
  if (chosen) return chosen.driver;
  const setting = versionInSetting();
  const [loaded] = loadedDrivers();
  if (loaded) chosen = { driver: loaded, reason: 'caller' };
  else if (setting) chosen = { driver: load(setting), reason: 'setting' };
  else chosen = { driver: load(files.some(isTooNewForVersion1) ? 2 : 1), reason: 'files' };
  return chosen.driver;
}

/** The copy of the package that made a connection, which may be a caller's. It takes values of its own classes only. */
export function driverOf(connection: Api.DuckDBConnection): Driver {
  const isMaker = (driver: Driver): boolean => connection instanceof driver.DuckDBConnection;
  return isMaker(duckdb()) ? duckdb() : (loadedDrivers().find(isMaker) ?? duckdb());
}

/** What to do about a file that is too new for the driver of this process. */
export function newerFileRemedy(): string {
  if (isAtLeast(duckdb().version(), DRIVERS[2].since))
    return "Upgrade enrich, or make a copy there: ATTACH 'copy.duckdb' (STORAGE_VERSION 'v2.0.0'); COPY FROM DATABASE yours TO copy;";
  return chosen!.reason === 'caller'
    ? `Upgrade your program's ${PACKAGE} to version 2, or set ENRICH_DUCKDB=2 and leave it to enrich to load DuckDB.`
    : 'Start again with ENRICH_DUCKDB=2 in the environment.';
}
