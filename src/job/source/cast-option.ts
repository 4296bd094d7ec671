import { EnrichError } from '../../errors.js';
import type { NameList } from '../../nlp/selection.js';

/** One entry of `--cast`, as it was written. */
export interface CastRequest {
  readonly column: string;
  readonly type: string;
  readonly format: string | undefined;
}

const COLUMN = String.raw`(?:"[^"]*"|[^=,"])+`;
const TYPE = String.raw`[a-z]\w*(?: [a-z]+)*(?: ?\( *\d+ *(?:, *\d+ *)?\))?`;
/** A format may hold commas, so it runs up to the next entry. */
const ENTRY = String.raw`(${COLUMN})=\s*(${TYPE})\s*(?::([^=]+?))?(?:,(?=${COLUMN}=)|,?\s*$)`;

function parseEntries(list: string): CastRequest[] {
  const matches = [...list.matchAll(new RegExp(ENTRY, 'giy'))];
  if (matches.length === 0 || matches.map(([entry]) => entry).join('') !== list) {
    throw new EnrichError(
      'usage',
      `--cast takes COLUMN=TYPE or COLUMN=TYPE:FORMAT, as in created=DATE:%d/%m/%Y,stars=INTEGER, not ${JSON.stringify(list)}.`,
    );
  }
  return matches.map(([, column, type, format]) => ({ column: column.trim(), type, format: format?.trim() }));
}

export function parseCasts(option: NameList = []): CastRequest[] {
  return [option].flat().flatMap(parseEntries);
}
