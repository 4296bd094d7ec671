import { readFileSync } from 'node:fs';

/** The text of sql/macros.sql. Running it defines temporary macros on that connection alone. */
export function macrosSql(): string {
  return readFileSync(new URL('../../sql/macros.sql', import.meta.url), 'utf8');
}
