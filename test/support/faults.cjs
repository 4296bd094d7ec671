// Preloaded with NODE_OPTIONS, this makes the pipeline fail, or dawdle, on texts that ask for it.
const { toWellFormed } = String.prototype;

String.prototype.toWellFormed = function () {
  if (this.includes('#throw')) throw new Error('asked to throw');
  if (this.includes('#quote')) throw new Error(`cannot read '${this}'`);
  if (this.includes('#slow')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
  if (this.includes('#exit')) process.exit(7);
  while (this.includes('#hang'));
  return toWellFormed.call(this);
};
