#!/usr/bin/env node
// Node 12 must be able to read this file, so it has no static import and no await.

const OLDEST_NODE = 20;

if (parseInt(process.versions.node, 10) < OLDEST_NODE) {
  console.error(
    `enrich: Node ${OLDEST_NODE} or later is needed, and ${process.execPath} is ${process.version}. Install a newer one.`,
  );
  process.exitCode = 1;
} else {
  // As Node does for an await that never ends, this keeps a command that was left hanging from seeming to succeed.
  const unfinished = (): void => void (process.exitCode = 13);
  process.once('beforeExit', unfinished);
  void import('./dispatch.js').finally(() => process.off('beforeExit', unfinished));
}
