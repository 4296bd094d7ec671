// Builds dist/: the TypeScript, the WebAssembly kernels, and the files that the compiler leaves behind.
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';

const resolve = createRequire(import.meta.url).resolve;
const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function run(tool, ...args) {
  const { status } = spawnSync(process.execPath, [resolve(tool), ...args], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

run('typescript/bin/tsc');
if (readdirSync('assembly').some((file) => changedAt(`assembly/${file}`) >= changedAt('dist/kernels.wasm'))) {
  const flags = '-O3 --enable simd --runtime stub --importMemory --noAssert'.split(' ');
  run('assemblyscript/bin/asc.js', 'assembly/kernels.ts', '--outFile', 'dist/kernels.wasm', ...flags);
}
cpSync('src', 'dist', { recursive: true, filter: (path) => !path.endsWith('.ts') });
chmodSync('dist/cli/main.js', 0o755);
