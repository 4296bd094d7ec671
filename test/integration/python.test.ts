// The wheel is built in a fresh clone and installed in a clean environment, all with no Node on the PATH.
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { copyCheckout } from '../support/checkout.js';
import { ROOT } from '../support/command.js';
import { expectPytestPasses, LIMIT_MS, succeed } from '../support/pytest.js';

const TESTS = join(ROOT, 'python/tests');
const home = mkdtempSync(join(tmpdir(), 'enrich-python-'));
const [clean, development] = [join(home, 'venv/bin/python'), join(ROOT, '.venv/bin/python')];
const env = {
  ...process.env,
  PATH: join(home, 'bin'),
  PYTHONPATH: undefined,
  ENRICH_NODE: undefined,
  TEST_NODE: process.execPath,
  MLFLOW_DISABLE_TELEMETRY: 'true',
  DO_NOT_TRACK: 'true',
  PIP_DISABLE_PIP_VERSION_CHECK: '1',
  npm_config_prefer_offline: 'true',
};
const run = (python, ...args) => succeed(python, args, { cwd: home, env });
let wheel: string;

beforeAll(async () => {
  mkdirSync(env.PATH);
  for (const shell of ['sh', 'bash']) symlinkSync(`/bin/${shell}`, join(env.PATH, shell));
  await run(development, '-m', 'venv', 'venv');
  const clone = copyCheckout(join(home, 'clone'));
  await run(clean, '-m', 'pip', 'wheel', '--no-deps', '--wheel-dir=wheels', join(clone, 'python'));
  expect(existsSync(join(clone, 'node_modules'))).toBe(false);
  rmSync(clone, { recursive: true });
  wheel = join(home, 'wheels', readdirSync(join(home, 'wheels'))[0]);
  await run(clean, '-m', 'pip', 'install', wheel);
}, LIMIT_MS);

afterAll(() => rmSync(home, { recursive: true, force: true }));

test('the wheel works with nothing but its own dependencies', async () => {
  const code = `
import enrich_nlp, pyarrow, shutil
table = enrich_nlp.enrich(pyarrow.table({"text": ["The cat &amp; the dog are here."]}))
print(shutil.which("node"), table["nouns"].to_pylist(), enrich_nlp.analyze("We ate.").verbs)`;
  expect(await run(clean, '-c', code)).toBe("None [['cat', 'dog']] ['eat']\n");
});

describe('with the newest libraries', () => {
  beforeAll(async () => {
    await run(clean, '-m', 'pip', 'install', '--no-compile', '-r', join(TESTS, 'requirements.txt'));
  }, LIMIT_MS);

  test.each(readdirSync(TESTS).filter((name) => /^test_(?!mlflow)/.test(name)))(
    'enrich_nlp passes %s',
    (name) => expectPytestPasses(clean, join(TESTS, name), env),
    LIMIT_MS,
  );

  test("a user's type checker knows the options and the kind that comes back", async () => {
    const lines = [
      'import duckdb, enrich_nlp',
      'rows: duckdb.DuckDBPyRelation = enrich_nlp.enrich(duckdb.table("t"), language="de")',
      'text: str = enrich_nlp.enrich(rows)',
      'enrich_nlp.analyze("Hi.", markup="drop")',
    ];
    writeFileSync(join(home, 'user.py'), lines.join('\n'));
    const check = `from mypy.api import run; print(run(["--strict", "--python-executable=${clean}", "user.py"])[0])`;
    const faults = (await run(development, '-c', check)).match(/^\S+(?=: error)/gm);
    expect(faults).toEqual(['user.py:3', 'user.py:4']);
  });
});

describe('with MLflow, and the older pandas and DuckDB', () => {
  const site = join(home, 'site');
  beforeAll(async () => {
    await run(development, '-m', 'pip', 'install', '--no-deps', `--target=${site}`, wheel);
  });

  test.each(['test_mlflow.py', 'test_frames.py', 'test_register.py'])(
    'enrich_nlp passes %s',
    (name) => expectPytestPasses(development, join(TESTS, name), { ...env, PYTHONPATH: site }),
    LIMIT_MS,
  );
});
