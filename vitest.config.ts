import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

// The limits only catch a hang; no test depends on how fast the machine is.
const limits = { testTimeout: 300_000, hookTimeout: 300_000 };

/** The tests of all that runs SQL, which `test:integration` repeats on DuckDB 2. */
const onDuckDb2 = {
  ...limits,
  name: 'duckdb-2',
  include: ['test/{job,sql,input,report}/*.test.ts', 'test/sweeps/*.test.ts'],
  exclude: ['test/sweeps/{address-limit,classify,hostile-*,train,train-*}.test.ts'],
  env: { ENRICH_DUCKDB: '2' },
  // What the tests import has to be the same driver as the one that the code under test loads.
  alias: [{ find: /^@duckdb\/node-api$/, replacement: 'duckdb-2' }],
};

export default defineConfig({
  test: {
    // Tests mostly wait for a child process, so no core needs to be kept free; more than four take too much memory.
    maxWorkers: Math.min(4, availableParallelism()),
    projects: [
      {
        test: {
          ...limits,
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/{integration,sweeps}/**'],
        },
      },
      { test: { ...limits, name: 'sweeps', include: ['test/sweeps/**/*.test.ts'] } },
      { test: onDuckDb2 },
      {
        test: {
          ...limits,
          name: 'integration',
          include: ['test/integration/**/*.test.ts'],
          fileParallelism: false,
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
});
