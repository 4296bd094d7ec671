import { serverCause } from './postgres-errors.js';
import { HIDDEN, literalsOf } from './secrets.js';

/** Errors that arise from a statement or a file's name, before any value is read. */
const WITHOUT_VALUES =
  /^(Binder|Catalog|Parser|IO|HTTP|Permission|Dependency|Connection|INTERRUPT|(Missing )?Extension( Autoloading)?) Error/;

/** Messages of other kinds whose first line names only files, settings and limits. */
const HARMLESS =
  /^(Cannot (execute statement|change|launch|switch)|No magic bytes|File ".*" too small|CSV Error on Line|Error when sniffing|More than one row|[\w ]+ columns are not supported in|.*Could not (write|fsync|truncate) file)/;

/** Those that quote a value after saying where it is. */
const PLACE_FIRST = /^(Malformed JSON|JSON transform error) in file ".*?", (at byte \d+ )?in [\w/]+ \d+/;

/** How DuckDB's own messages about invalid input begin. Anything else may be the value that was given to `error()`. */
const OWN_WORDS =
  /^(Could not|Couldn't|Cannot|Can't|Failed to|Unable to|Malformed|Invalid|Unknown|Unrecogni[sz]ed|Unsupported|Unimplemented|Attempt|Overflow|Expected|[a-z]+_\w+[(: ])/i;

/** What may follow a value and still be shown. */
const CAUSE_AFTER_VALUE =
  /(?<=['"\d]) ((to|can't be cast( because the value is out of range for| to) the destination type) [A-Z][A-Z\d_(),[\]]*( when casting from source column \w+)?|violates (unique|primary key) constraint\.|is still referenced by a foreign key in a different table\.[^\n]*|does not exist in the referenced table)$/;

/** A call of `error()` whose message is the user's own wording, with no value in it. */
const CONSTANT_ERROR = /\berror\s*\((?:\s|'(?:[^']|'')*'(?!')|chr\(\d+\)|\|\|)*\)/gi;

/** Whether the text is these pieces in order, with a few characters from `chr` at most besides. */
function isMadeOf(text: string, pieces: readonly string[]): boolean {
  return pieces.reduce((rest, piece) => rest.replace(piece, ''), text).length <= pieces.length + 1;
}

function firstLines(text: string): string {
  return text
    .split('\n')
    .filter((line) => line.trim())
    .slice(0, 2)
    .join('\n');
}

/** A value may hold quotes and line breaks, so all from its start is cut, and only a known ending is put back. */
function withoutValues(detail: string): string {
  const start = /(?<![a-z])['"]|\n|(?<=with value )|$/i.exec(detail)!.index;
  if (start === detail.length) return detail;
  const cause = CAUSE_AFTER_VALUE.exec(detail)?.[0] ?? '';
  return detail[start] === '\n' ? detail.slice(0, start) : `${detail.slice(0, start)}${HIDDEN}${cause}`;
}

/**
 * A message of DuckDB's in a line or two, without the values that it quotes, any of which may be a user's
 * text, and without its excerpt of the statement. `statements` is the user's SQL that may have caused it.
 */
export function withholdValues(message: string, statements: readonly string[]): string {
  const [, kind, detail] =
    /^([A-Z][\w ]{0,30} Error): ([^]*?)(?:\n+LINE \d+:.*\n *\^+\s*)?$/.exec(message) ?? [];
  if (kind === undefined) return firstLines(message);
  const cause = serverCause(detail);
  // A query that the server cannot prepare is wrong usage, which callers tell by its kind.
  if (cause !== undefined) return `${kind === 'Binder Error' ? `${kind}: ` : ''}PostgreSQL says: ${cause}`;
  if (WITHOUT_VALUES.test(kind))
    return firstLines(`${kind}: ${detail.replace(/(?<=at or near )"[eE]?['$][^]*/, HIDDEN)}`);

  const raising = statements.filter((sql) => /\berror\s*\(/i.test(sql));
  const constants = raising.flatMap((sql) => sql.match(CONSTANT_ERROR) ?? []).map(literalsOf);
  if (constants.some((literals) => literals.length > 0 && isMadeOf(detail, literals)))
    return firstLines(`${kind}: ${detail}`);
  const mayBeRaised = kind === 'Invalid Input Error' && (raising.length > 0 || !OWN_WORDS.test(detail));
  const [firstLine] = detail.split('\n');
  const known = HARMLESS.test(firstLine) ? firstLine : PLACE_FIRST.exec(detail)?.[0];
  const shown = known ?? (mayBeRaised ? undefined : withoutValues(detail));
  const said =
    shown === undefined ? `${kind}, whose message is withheld as it may quote a text.` : `${kind}: ${shown}`;
  const aboutValue =
    /^(Conversion|Invalid Input|Out of Range)/.test(kind) && (shown?.includes(HIDDEN) ?? true);
  return aboutValue
    ? `${said}\nValues are not shown. TRY(expression) gives NULL in the rows that fail.`
    : said;
}
