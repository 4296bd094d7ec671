import { ADDRESS_LIMIT, SMALL_MEMORIES_FLAG } from '../address-space.js';
import { EnrichError, type ErrorCode } from '../errors.js';
import { RESTARTED } from './signals.js';
import { printMessage } from './terminal.js';

/** Each is a file beside this one whose `main` takes the arguments and resolves to the exit code. */
const COMMANDS = ['run', 'pipe', 'sql', 'report', 'runs', 'eval', 'train', 'serve'];

const EXIT_CODES: Record<ErrorCode, number> = { failed: 1, usage: 2, locked: 75, interrupted: 130 };

async function dispatch(args: string[]): Promise<number> {
  if (
    ADDRESS_LIMIT !== undefined &&
    !process.env[RESTARTED] &&
    process.allowedNodeEnvironmentFlags.has(SMALL_MEMORIES_FLAG)
  )
    return (await import('./restart.js')).restart(ADDRESS_LIMIT);
  const named = COMMANDS.includes(args[0]);
  const command = (await import(`./${named ? args[0] : 'run'}.js`)) as {
    main(args: string[]): Promise<number>;
  };
  return command.main(named ? args.slice(1) : args);
}

// A log on a full disk, or a reader such as `head` that leaves early, is no reason to stop a run.
process.stderr.on('error', () => undefined);
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  const handledByCommand = process.stdout.listenerCount('error') > 1;
  if (error.code === 'EPIPE' || handledByCommand || process.exitCode) return;
  printMessage(`Cannot write to stdout: ${error.message}`);
  process.exitCode = EXIT_CODES.failed;
});

try {
  const exitCode = await dispatch(process.argv.slice(2));
  process.exitCode ??= exitCode;
} catch (error) {
  if (error instanceof EnrichError) {
    printMessage(error.message);
    process.exitCode = EXIT_CODES[error.code];
  } else if (error instanceof (await import('commander')).CommanderError)
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_CODES.usage;
  else throw error;
}
