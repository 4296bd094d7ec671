import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { ROOT } from '../support/command.js';
import { expectPytestPasses, LIMIT_MS } from '../support/pytest.js';

const TESTS = join(ROOT, 'spark/tests');

test.each(readdirSync(TESTS).filter((name) => name.startsWith('test_')))(
  'enrich_spark passes %s',
  (name) => expectPytestPasses(join(ROOT, '.venv/bin/python'), join(TESTS, name)),
  LIMIT_MS,
);
