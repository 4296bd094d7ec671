// Preloaded with NODE_OPTIONS, this makes the pipeline fail on texts that ask for it.
const { toWellFormed } = String.prototype;

String.prototype.toWellFormed = function () {
  if (this.includes('#throw')) throw new Error('asked to throw');
  if (this.includes('#exit')) process.exit(7);
  while (this.includes('#hang'));
  return toWellFormed.call(this);
};
