import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { EnrichError } from '../errors.js';
import type { PipelineOptions } from '../pipeline/options.js';
import { tokenFor } from '../serve/access.js';
import { declaredIn, resolveCatalog } from '../serve/catalog.js';
import { DEFAULT_LIMITS, type Limits } from '../serve/limits.js';
import { newCommand, packageVersion, withPipelineFlags } from './command.js';
import { seconds, wholeNumber } from './numbers.js';
import { onFirstSignal } from './signals.js';
import { printMessage, printWarning } from './terminal.js';

interface Flags extends PipelineOptions, Limits {
  host: string;
  port: number;
  config?: string;
  runsDir?: string;
  workers?: number;
  drainSeconds: number;
}

/** The longest that a timer can wait. */
const LONGEST_MS = 2 ** 31 - 1;

/** The most that fits in a string, rounded down. */
const LARGEST_BODY = 500_000_000;

const NOTES = `
--columns, --language, --pos, --markup, --mask, --model, --terms and --terms-match set the pipeline "default".
With ENRICH_TOKEN set, callers must send "Authorization: Bearer TOKEN".

Example:
  curl localhost:8515/v1/analyze --json '{"texts": ["The dog sleeps."]}'`;

function command(): Command {
  const { maxBodyBytes, maxTexts, maxQueue, maxChars } = DEFAULT_LIMITS;
  const serverFlags = newCommand('serve', 'Serve pipelines and jobs over HTTP.')
    .option('--host <address>', 'where to listen; any other than this needs ENRICH_TOKEN', '127.0.0.1')
    .option('--port <n>', 'the port; 0 takes a free one', wholeNumber(0), 8515)
    .option('--config <file>', 'a JSON file of named jobs and pipelines')
    .option('--runs-dir <folder>', 'where runs are recorded; else .enrich-runs beside --config');
  return withPipelineFlags(serverFlags)
    .optionsGroup('Limits:')
    .option(
      '--workers <n>',
      'threads for jobs and large requests; by default as the cores and memory granted allow',
      wholeNumber(1),
    )
    .option('--max-body-bytes <n>', 'refuse larger bodies', wholeNumber(1), maxBodyBytes)
    .option('--max-texts <n>', 'refuse requests with more texts', wholeNumber(1), maxTexts)
    .option('--max-queue <n>', 'refuse requests while this many wait for a worker', wholeNumber(1), maxQueue)
    .option('--max-chars <n>', 'fail longer texts', wholeNumber(1), maxChars)
    .option('--drain-seconds <n>', 'how long requests may take to finish after SIGTERM', seconds, 25)
    .addHelpText('after', NOTES);
}

export async function main(args: string[]): Promise<number> {
  const flags = command().parse(args, { from: 'user' }).opts<Flags>();
  const { host, port, config, runsDir, workers, drainSeconds, ...rest } = flags;
  const { maxBodyBytes, maxTexts, maxQueue, maxChars, ...pipelineFlags } = rest;
  if (port > 65535) throw new EnrichError('usage', '--port takes a number up to 65535.');
  if (maxBodyBytes > LARGEST_BODY)
    throw new EnrichError('usage', `--max-body-bytes takes a number up to ${LARGEST_BODY}.`);
  const token = tokenFor(host, process.env.ENRICH_TOKEN);
  const declared = declaredIn(config, pipelineFlags, printWarning);
  const catalog = await resolveCatalog(declared, printWarning);

  // A reader of the log that goes away must not take the server with it.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
  const signalled = new Promise((resolve) => onFirstSignal(resolve));
  const { startServer } = await import('../serve/server.js');
  const server = await startServer({
    host,
    port,
    token,
    catalog,
    limits: { maxBodyBytes, maxTexts, maxQueue, maxChars },
    workers,
    runsDir: resolve(runsDir ?? resolve(dirname(config ?? '.'), '.enrich-runs')),
    version: packageVersion(),
    log: printMessage,
  });
  console.log(`Listening on ${server.url}`);

  await signalled;
  printMessage('stopping');
  if (await server.stop(Math.min(drainSeconds * 1000, LONGEST_MS))) return 0;
  throw new EnrichError(
    'failed',
    `Work was cut off after ${drainSeconds} s. Raise --drain-seconds to let it finish.`,
  );
}
