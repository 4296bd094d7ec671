import { EnrichError } from '../../errors.js';

/** Lines are joined up to about this many characters: few writes, and no string too long to make. */
const WRITE_SIZE = 1 << 20;

function* joined(lines: readonly string[]): Generator<string> {
  let text = '';
  for (const line of lines) {
    text += line;
    if (text.length < WRITE_SIZE) continue;
    yield text;
    text = '';
  }
  if (text) yield text;
}

/** Writes to stdout no faster than it is read. A reader that leaves, as `head` does, ends it quietly. */
export async function printAll(batches: AsyncIterable<readonly string[]>): Promise<void> {
  // Each write's callback gets the error too; without a listener it would be thrown as well.
  process.stdout.on('error', () => undefined);
  for await (const lines of batches) {
    for (const text of joined(lines)) {
      const error = await new Promise<NodeJS.ErrnoException | null | undefined>((resolve) =>
        process.stdout.write(text, resolve),
      );
      if (error?.code === 'EPIPE') return;
      if (error)
        throw new EnrichError('failed', `Cannot write the output, so it is incomplete: ${error.message}`);
    }
  }
}
