// For the integration tests: the extensions from .venv, and a PostgreSQL server.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { ROOT } from './command.js';

export const PASSWORD = 'correct-horse';

export const python = (code, ...args) =>
  execFileSync(join(ROOT, '.venv/bin/python'), ['-c', code, ...args], { encoding: 'utf8' }).trim();

export function loadExtension(name) {
  const find = `import importlib.resources as r; print(next(r.files("duckdb_extension_${name}").rglob("*.duckdb_extension")))`;
  return `LOAD '${python(find)}';`;
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/**
 * A server on loopback until the test file ends. Returns a function that makes a new database on it, and takes the
 * options of CREATE DATABASE. The server can speak `locales`, such as de_DE.
 */
export async function startPostgres({ locales = [] } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'enrich-postgres-'));
  chmodSync(folder, 0o777);
  const bin = join('/usr/lib/postgresql', readdirSync('/usr/lib/postgresql').at(-1), 'bin');
  const idOf = (flag) => Number(execFileSync('id', [flag, 'postgres']));
  // PostgreSQL refuses to run as root.
  const user = process.getuid() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : {};
  const run = (program, ...args) =>
    execFileSync(join(bin, program), args, {
      cwd: folder,
      ...user,
      env: {
        ...process.env,
        PGCLIENTENCODING: 'UTF8',
        ...(locales.length > 0 && { LOCPATH: folder, LC_ALL: 'C' }),
      },
      stdio: 'pipe',
      encoding: 'utf8',
      maxBuffer: 1e9,
    });
  for (const locale of locales)
    execFileSync('localedef', ['-i', locale, '-f', 'UTF-8', join(folder, `${locale}.UTF-8`)]);
  const port = await freePort();
  writeFileSync(join(folder, 'password'), PASSWORD);
  run('initdb', ...'-D data -U admin --pwfile=password --auth=scram-sha-256 -E UTF8 --no-sync'.split(' '));
  const started = [];
  function start(data, at) {
    run('pg_ctl', 'start', '-D', data, ...'-l log -t 240 -o'.split(' '), `-h 127.0.0.1 -p ${at} -k '' -F`);
    started.push(data);
  }
  start('data', port);
  afterAll(() => {
    for (const data of started) run('pg_ctl', 'stop', '-D', data, '-m', 'immediate');
    rmSync(folder, { recursive: true });
  });

  const urlOf = (name, role = 'admin') => `postgresql://${role}:${PASSWORD}@127.0.0.1:${port}/${name}`;
  const psql = (url, text) => run('psql', url, '-qAt', '-v', 'ON_ERROR_STOP=1', '-c', text).trim();
  let made = 0;
  return (options = '') => {
    const name = `db${++made}`;
    psql(urlOf('postgres'), `CREATE DATABASE ${name} ${options}`);
    return {
      name,
      port,
      url: urlOf(name),
      urlFor: (role) => urlOf(name, role),
      psql: (text, role?) => psql(urlOf(name, role), text),
      /** Starts a replica of the server, and returns this database's URL there. */
      async replica() {
        const at = await freePort();
        run('pg_basebackup', '-d', urlOf(name), '-D', `replica${at}`, '-R', '-c', 'fast', '--no-sync');
        start(`replica${at}`, at);
        return urlOf(name).replace(`:${port}/`, `:${at}/`);
      },
    };
  };
}
