import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { scratchFolder } from './command.js';

// Only catches a hang. Python is stopped first, so that it can take its servers down.
const PYTHON_LIMIT_MS = 1_500_000;
export const LIMIT_MS = PYTHON_LIMIT_MS + 100_000;

/** Resolves to what a program printed, and fails the test with that if the program fails. */
export async function succeed(program: string, args: string[], options = {}): Promise<string> {
  const limits = { timeout: PYTHON_LIMIT_MS, maxBuffer: 1 << 28 };
  const result = await promisify(execFile)(program, args, { ...limits, ...options }).catch((error) => error);
  expect(result instanceof Error, `${result.message}\n${result.stdout}`).toBe(false);
  return result.stdout;
}

export async function expectPytestPasses(python: string, file: string, env = process.env): Promise<void> {
  const cwd = scratchFolder();
  const args = ['-m', 'pytest', '-q', '--tb=short', `--basetemp=${join(cwd, 'tmp')}`, file];
  expect(await succeed(python, args, { cwd, env })).toMatch(/^\d+ passed(?!.*skipped)/m);
}
