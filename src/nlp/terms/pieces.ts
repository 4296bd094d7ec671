import type { Tokenizer } from '../tokens/tokenizer.js';
import { normalForm } from '../tokens/word.js';

/** Upper then lower case also equates `ß` with `SS` and both Greek sigmas. */
const folded = (text: string): string => normalForm(text.toUpperCase().toLowerCase()).replaceAll('ς', 'σ');

/**
 * A piece is a run of letters and digits or any other character, which lets `Acme Inc.` match however the full stop was
 * tokenized. They are the same however a word was tokenized, which may depend on its case (`IM`) or the next word (`lets go`).
 */
export function piecesOf(text: string, tokens: Tokenizer): string[] {
  const pieces: string[] = [];
  for (const run of text.toLowerCase().match(/\S+/g) ?? [])
    for (const piece of piecesOfRun(run, tokens)) pieces.push(piece);
  return pieces;
}

function piecesOfRun(run: string, { rules, runs }: Tokenizer): string[] {
  if (/^[a-z]{1,30}$/.test(run) && !rules.fusedAt(run) && !rules.maybeContracted.includes(run)) return [run];
  return runs
    .split(run)
    .flatMap(
      (end, i, ends) => folded(run.slice(ends[i - 1] ?? 0, end)).match(/[\p{L}\p{M}\p{N}]+|\S/gu) ?? [],
    )
    .flatMap((piece) =>
      rules.maybeContracted.includes(piece) ? [piece.slice(0, -1), piece.slice(-1)] : piece,
    );
}
