import { type Cell, type FileOptions, LIMITS, type Row } from './source.js';

/** A column's name without the spaces, line breaks and invisible marks that headers pick up. */
export function cleanName(cell: Cell): string {
  // What is cut here is far over the limit for a name, and would take many times its size to clean.
  return (cell ?? '')
    .trim()
    .slice(0, 4 * LIMITS.nameChars)
    .replace(/[\s\p{Cc}]+/gu, (space) => (/\p{Cc}/u.test(space) ? ' ' : space))
    .replace(/[\ufeff\u200b]/g, '')
    .trim()
    .toWellFormed();
}

/** What two spellings of one column have in common. */
export function nameKey(name: Cell): string {
  return cleanName(name).toLowerCase();
}

export function isBlank(cell: Cell | undefined): boolean {
  return !cell || cell.trim() === '';
}

/** A quoted empty cell in a single column is an empty text, not an empty row. */
export function isEmptyRow({ cells }: Row): boolean {
  return cells.every(isBlank) && !(cells.length === 1 && cells[0] === '');
}

function filledCells({ cells }: Row): number {
  return cells.filter((cell) => !isBlank(cell)).length;
}

/** The keys of the names that the user gave, and of those that are looked for by default. A hint may be a list, `a,b`. */
export function wantedNames({ hints = [] }: FileOptions): Set<string> {
  const listed = hints.flatMap((hint) => hint.split(',')).map((name) => name.replaceAll('"', ''));
  return new Set([...hints, ...listed, 'text', 'id'].map(nameKey).filter(Boolean));
}

/** Whether a cell is a number or a date. */
export function looksLikeNumber(cell: Cell): boolean {
  return cell !== null && /^[\s\d.,:/+-]+$/.test(cell.slice(0, 40)) && /\d/.test(cell);
}

/** Whether a cell reads as a value rather than a name: a number, a date or a sentence. */
export function looksLikeData(cell: Cell): boolean {
  return looksLikeNumber(cell) || (cell !== null && cell.length > 15 && /\w[.!]/.test(cell.slice(-2)));
}

/** More rows than this are left out above a header only if its names vouch for it. */
const MOST_TITLE_ROWS = 6;

export interface HeaderGuess {
  /** The header's place among the rows given. */
  readonly at: number;
  /** How many of the wanted names it has. */
  readonly score: number;
}

/**
 * Which of a table's first rows, none empty, is its header: the first with the most wanted names,
 * else the first below the titles. A title has fewer cells filled than the header.
 */
export function findHeader(rows: readonly Row[], options: FileOptions): HeaderGuess {
  const wanted = wantedNames(options);
  const candidates = rows.slice(0, LIMITS.headerRows);
  const scores = candidates.map(({ cells }) => {
    const names = cells.filter((cell) => cell !== null && cell.length <= LIMITS.nameChars).map(nameKey);
    return new Set(names.filter((name) => wanted.has(name))).size;
  });
  if (options.skip !== undefined) return { at: 0, score: scores[0] };

  const filled = candidates.map(filledCells);
  const widest = Math.max(...filled);
  const isNames = (at: number): boolean => !candidates[at].cells.some(looksLikeData);
  const isSetApart = (at: number): boolean => candidates[at].index > candidates[at - 1].index + 1;
  // Data may hold the word "text" too, so one wanted name does not outweigh a likely header above it.
  const canBeHeader = (at: number): boolean => {
    const above = filled.slice(0, at);
    if (scores[at] > 1) return true;
    if (widest === 1) return at < 3;
    if (above.every((count) => count === 1)) return filled[at] > 1;
    const isNote = (count: number, row: number): boolean =>
      count < filled[at] - 1 || !isNames(row) || (count <= 2 && isSetApart(at));
    return at <= MOST_TITLE_ROWS && isNames(at) && above.every(isNote);
  };

  let best = 0;
  scores.forEach((score, at) => {
    if (score > scores[best] && canBeHeader(at)) best = at;
  });
  if (scores[best] > 0) return { at: best, score: scores[best] };

  // A header with one name may still head a table: pandas leaves the first column unnamed.
  const isTitle = (at: number): boolean =>
    filled[at] === 1 ? widest > 2 || !isBlank(candidates[at].cells[0]) : filled[at] === 2 && widest > 4;
  const below = candidates.findIndex((_, at) => !isTitle(at));
  return { at: below > 0 && below <= MOST_TITLE_ROWS && isNames(below) ? below : 0, score: 0 };
}
