import { type ColumnInfo, findColumn } from '../../db/tables.js';
import { EnrichError } from '../../errors.js';
import type { Field, Fields } from './fields.js';
import { unquoted } from './names.js';

/**
 * What the source lacks. With `--keep-deleted` it is one night of many, and only the output can
 * tell a quiet night from a mistake. So these errors wait until that has been looked at.
 */
export class Gaps {
  /** Whether the source is files without a row, which need not have columns either. */
  hasNoRows = false;
  readonly #errors = new Map<string, EnrichError>();

  constructor(private readonly areTolerated: boolean) {}

  /** The kept columns that the source has no value for. */
  get columns(): string[] {
    return [...this.#errors.keys()];
  }

  /** Throws the error, unless the column may be one that the output has from another night. */
  note(column: string, error: unknown): void {
    if (!this.areTolerated || this.hasNoRows || !(error instanceof EnrichError)) throw error;
    this.#errors.set(column, error);
  }

  /** The field that an option names to be kept, or NULL under that name. */
  async field(fields: Fields, option: string, wanted: string): Promise<Field> {
    try {
      return await fields.one(option, wanted);
    } catch (error) {
      const name = unquoted(wanted).replace(/\[(\d+)\]/g, '.$1');
      this.note(name, error);
      return { name, type: 'VARCHAR', sql: 'NULL::VARCHAR' };
    }
  }

  /** Whether a failure to open the source can be put down to an empty day. */
  excuses(error: unknown): error is EnrichError {
    return (
      this.areTolerated && this.hasNoRows && error instanceof EnrichError && error.code !== 'interrupted'
    );
  }

  /** Throws the first error for a column that the output lacks too. */
  refuseUnlessAmong(stored: readonly ColumnInfo[]): void {
    for (const [name, error] of this.#errors) if (!findColumn(stored, name)) throw error;
  }
}
