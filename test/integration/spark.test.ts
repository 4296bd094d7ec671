import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { ROOT, scratchFolder } from '../support/command.js';

const TESTS = join(ROOT, 'spark/tests');

// Only catches a hang. Python is stopped first, so that it can take its cluster down.
const LIMIT_MS = 1_500_000;

test.each(readdirSync(TESTS).filter((name) => name.startsWith('test_')))(
  'the Python package passes %s',
  async (name) => {
    const cwd = scratchFolder();
    const args = ['-m', 'pytest', '-q', '--tb=short', `--basetemp=${join(cwd, 'tmp')}`, join(TESTS, name)];
    const { code, stdout, stderr } = await promisify(execFile)(join(ROOT, '.venv/bin/python'), args, {
      cwd,
      timeout: LIMIT_MS,
      maxBuffer: 1 << 28,
    }).catch((error) => error);
    expect(code ?? 0, stdout + stderr).toBe(0);
    expect(stdout).toMatch(/^\d+ passed(?!.*skipped)/m);
  },
  LIMIT_MS + 100_000,
);
