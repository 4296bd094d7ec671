import type { EnrichError } from '../../errors.js';
import {
  clashWith,
  delimiterNamed,
  DELIMITERS,
  nameOfDelimiter,
  type Quoting,
  quotingOf,
} from './dialect.js';
import { CsvParser, NO_DELIMITER, type CsvRow } from './parser.js';
import { cleanName, findHeader, isBlank, isEmptyRow, looksLikeNumber } from '../header.js';
import { excerpt, fileError, LIMITS, type Source } from '../source.js';

export interface CsvLayout {
  readonly delimiter: string;
  readonly header: CsvRow;
  /** The rows, none empty, that were taken for a title. */
  readonly above: readonly CsvRow[];
  /** How many of the wanted names the header has. */
  readonly score: number;
  /** The share of the first rows that have the header's number of cells. */
  readonly fit: number;
  /** The first rows below the header. */
  readonly body: readonly CsvRow[];
  /** Whether a space follows every delimiter, as in a file typed by hand. */
  readonly isSpaced: boolean;
  /** Set for a single column whose header could also be the title of a table. */
  readonly isDoubtful?: boolean;
}

/** How many cells a row must have: blank ones at the end of the header do not count. */
export function namedWidth(header: CsvRow): number {
  return header.cells.findLastIndex((cell) => !isBlank(cell)) + 1;
}

export function fitsHeader({ cells }: CsvRow, header: CsvRow, named: number): boolean {
  const width = header.cells.length;
  return cells.length >= named && (cells.length <= width || cells.slice(width).every(isBlank));
}

/** The start of a file, below the `sep=` line if it has one. */
export interface CsvSample {
  readonly text: string;
  readonly isWhole: boolean;
  readonly linesAbove: number;
  readonly delimiter: string | undefined;
  readonly quoting: Quoting;
}

export function sampleOf(text: string, isWhole: boolean, { path, options }: Source): CsvSample {
  const declared = /^"?sep=([^\r\n])"?\1*(?:\r\n?|\n)/i.exec(text);
  const delimiter = options.delimiter === undefined ? declared?.[1] : delimiterNamed(options.delimiter);
  const quoting = quotingOf(options);
  const clash = delimiter && clashWith(delimiter, quoting);
  if (clash) throw fileError(path, 1, `the declared delimiter ${clash}`);
  return {
    text: text.slice(declared?.[0].length),
    isWhole,
    linesAbove: declared ? 1 : 0,
    delimiter,
    quoting,
  };
}

function layoutWith(delimiter: string, sample: CsvSample, { options }: Source): CsvLayout | undefined {
  const rows: CsvRow[] = [];
  new CsvParser(delimiter, sample.linesAbove, sample.quoting).parse(sample.text, sample.isWhole, (row) => {
    if (row.index >= (options.skip ?? 0) && !isEmptyRow(row)) rows.push(row);
    return rows.length < 2 * LIMITS.headerRows;
  });
  if (rows.length === 0) return undefined;
  const { at, score } = findHeader(rows, options);
  const [header, ...body] = rows.slice(at);
  const fitting = body.filter((row) => fitsHeader(row, header, namedWidth(header))).length;
  return {
    delimiter,
    header,
    above: rows.slice(0, at),
    score,
    fit: body.length ? fitting / body.length : 1,
    body,
    isSpaced:
      header.cells.slice(1).some((cell) => cell?.startsWith(' ')) &&
      ![header, ...body].some(({ isTight }) => isTight),
  };
}

/** "review" above "good, cheap" and "bad, slow" is a single column; "Sales 2024" above "name,note" is a title. */
function isProse({ header, above, score, fit, body }: CsvLayout): boolean {
  if (score > 0 || above.length === 0 || above.some(({ cells }) => cells.length > 1)) return false;
  const isTooShort = body.length < above.length;
  return isTooShort || fit < 0.8 || header.cells.slice(1).every((cell) => cell?.startsWith(' '));
}

/** One broken row must not tip the choice, so a rough fit counts before the header's place and an exact one after. */
function byLikelihood(a: CsvLayout, b: CsvLayout): number {
  return (
    b.score - a.score ||
    Math.round(b.fit) - Math.round(a.fit) ||
    a.header.index - b.header.index ||
    b.fit - a.fit
  );
}

function ambiguity(source: Source, line: number, cause: string, flags: string): EnrichError {
  const remedy = source.hasFlags ? flags : 'Save it with commas and the header on its first line.';
  return fileError(source.path, line, `${cause}. ${remedy}`);
}

/** The delimiter and the header; undefined if the sample has no row. Throws where two readings are as good. */
export function findLayout(sample: CsvSample, source: Source): CsvLayout | undefined {
  if (sample.delimiter !== undefined) return layoutWith(sample.delimiter, sample, source);
  const single = layoutWith(NO_DELIMITER, sample, source);
  const tables = [...DELIMITERS.values()]
    .filter((delimiter) => !clashWith(delimiter, sample.quoting))
    .flatMap((delimiter) => layoutWith(delimiter, sample, source) ?? [])
    .filter(({ header }) => header.cells.length > 1);
  const [best, second] = tables.filter((layout) => !isProse(layout)).sort(byLikelihood);
  if (!best) {
    const isDoubtful = single?.score === 0 && tables.some(({ header }) => !header.cells[1]?.startsWith(' '));
    return single && { ...single, isDoubtful };
  }
  if (single && single.score > best.score) return single;
  // A lone "text" above rows such as "the,text" heads a single column.
  if (single?.score === best.score && best.score > 0 && single.header.index < best.header.index)
    return single;

  const { header, above, score, fit } = best;
  if (second?.score === score && second.fit === fit && second.header.index === header.index) {
    // Prose holds commas and semicolons, but hardly tabs.
    const tabbed = [best, second].find(({ delimiter }) => delimiter === '\t');
    if (tabbed) return tabbed;
    // The wrong delimiter cuts through quoted names.
    if (!header.fault !== !second.header.fault) return header.fault ? second : best;
    const [one, other] = [best, second].map(({ delimiter }) => nameOfDelimiter(delimiter));
    const cause = `the delimiter could be ${one} or ${other}`;
    throw ambiguity(source, header.line, cause, `Give --delimiter ${one} or --delimiter ${other}.`);
  }
  const [first] = above;
  // Tabs, or a column of numbers, do not come from splitting prose.
  const isTable =
    best.delimiter === '\t' ||
    header.cells.some((_, at) => best.body.every(({ cells }) => looksLikeNumber(cells[at] ?? null)));
  if (score === 0 && !isTable && header.index === first?.index + 1 && first.cells.length === 1) {
    const word = cleanName(first.cells[0]);
    if (!word.includes(' ')) {
      const cause = `${excerpt(word)} could be a title or the header of a single column`;
      const flags = `Give --skip ${header.index} for a title, --skip ${first.index} for a header.`;
      throw ambiguity(source, first.line, cause, flags);
    }
  }
  return best;
}
