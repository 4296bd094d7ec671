import { EnrichError } from '../errors.js';
import { pipeLines } from '../job/pipe.js';
import { COLUMNS } from '../nlp/columns.js';
import { identityOf, type PipelineSpec } from '../nlp/spec.js';
import { sqlType } from '../nlp/value-types.js';
import type { PipelineOptions } from '../pipeline/options.js';
import { resolvePipeline } from '../pipeline/resolve.js';
import { DEFAULT_MAX_CHARS } from '../pool/batches.js';
import { Pool } from '../pool/pool.js';
import { newCommand, packageVersion, SOME_ROWS_FAILED, withPipelineFlags } from './command.js';
import { plural, wholeNumber } from './numbers.js';
import { printMessage, printWarning } from './terminal.js';

interface Flags extends PipelineOptions {
  text: string;
  workers?: number;
  maxChars: number;
  config?: string;
  pipeline?: string;
  describe?: true;
}

async function namedPipeline({ config, pipeline }: Flags): Promise<PipelineOptions> {
  if (config === undefined) {
    if (pipeline === undefined) return {};
    throw new EnrichError('usage', '--pipeline needs --config FILE.');
  }
  const { readConfig } = await import('../job/config.js');
  const { pick } = await import('../pipeline/config-file.js');
  return pick(readConfig(config, printWarning).pipelines, 'pipeline', pipeline);
}

function describe(spec: PipelineSpec): object {
  const columns = spec.columns.map((name) => ({
    name,
    type: COLUMNS[name].type,
    sql: sqlType(COLUMNS[name].type),
  }));
  return { version: packageVersion(), pipeline: identityOf(spec), columns };
}

export async function main(args: string[]): Promise<number> {
  const command = newCommand(
    'pipe',
    'Read JSON Lines from stdin, and write each line with the columns added.',
  )
    .option('--text <key>', 'the key that holds the text', 'text')
    .option(
      '--workers <n>',
      'worker threads; by default as the cores and memory granted allow',
      wholeNumber(1),
    )
    .option('--max-chars <n>', 'fail longer texts', wholeNumber(1), DEFAULT_MAX_CHARS)
    .option('--config <file>', 'a JSON file of named jobs and pipelines')
    .option('--pipeline <name>', 'the pipeline of --config to use; flags win over it')
    .option('--describe', "print the columns' types and the pipeline's identity as JSON, and read nothing");
  const flags = withPipelineFlags(command).parse(args, { from: 'user' }).opts<Flags>();
  const spec = await resolvePipeline({ ...(await namedPipeline(flags)), ...flags }, { warn: printWarning });
  if (flags.describe) {
    console.log(JSON.stringify(describe(spec)));
    return 0;
  }

  if (process.stdin.isTTY) printMessage('Type lines such as {"text": "The dog sleeps."}, and Ctrl-D to end.');
  const pool = new Pool({ workers: flags.workers, warn: printWarning });
  // A failed write is reported through its callback.
  process.stdout.on('error', () => undefined);
  try {
    await pool.warm(spec);
    const failed = await pipeLines(process.stdin, process.stdout, {
      spec,
      pool,
      text: flags.text,
      maxChars: flags.maxChars,
    });
    if (failed > 0) printMessage(`${plural(failed, 'line')} failed; see the key "error" in the output.`);
    return failed > 0 ? SOME_ROWS_FAILED : 0;
  } catch (error) {
    const { code, syscall, message } = error as NodeJS.ErrnoException;
    // The reader has seen enough, as `head` does.
    if (code === 'EPIPE') return 0;
    throw syscall ? new EnrichError('failed', `The pipe broke: ${message}`) : error;
  } finally {
    process.stdin.destroy();
    await pool.close();
  }
}
