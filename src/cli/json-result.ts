import { CommanderError } from 'commander';
import { EnrichError, type ErrorCode, unquotedMessageOf } from '../errors.js';
import type { Summary } from '../job/options.js';

/** What `--json` prints: exactly one object, however the run ends. A failure has the keys that the server gives one. */
export class JsonResult {
  runId: string | null = null;
  readonly warnings: string[] = [];
  #isPrinted = false;

  constructor() {
    process.once('uncaughtExceptionMonitor', (error) => this.failed(error));
  }

  done(summary: Summary): void {
    this.#print({
      status: 'done',
      ...summary,
      warnings: [...new Set([...this.warnings, ...summary.warnings])],
    });
  }

  failed(error: unknown): void {
    if (error instanceof EnrichError) this.#printFailure(error.code, error.message);
    else if (!(error instanceof CommanderError)) this.#printFailure('failed', unquotedMessageOf(error));
    else if (error.exitCode !== 0) this.#printFailure('usage', error.message.replace(/^error: /, ''));
  }

  readonly killed = (): void =>
    this.#printFailure('interrupted', 'A signal ended the run. Run the same command again to go on.');

  #printFailure(errorCode: ErrorCode, error: string): void {
    const status = errorCode === 'interrupted' ? errorCode : 'failed';
    this.#print({ status, runId: this.runId, error, errorCode, warnings: this.warnings });
  }

  #print(result: object): void {
    if (!this.#isPrinted) console.log(JSON.stringify(result));
    this.#isPrinted = true;
  }
}
