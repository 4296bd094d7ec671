import type { TermSpan } from './analysis.js';
import type { Term } from './spec.js';
import { Gap, type Tokenizer } from './tokens/tokenizer.js';
import { normalForm } from './tokens/word.js';
import { grown } from './typed-arrays.js';

/** Upper then lower case also equates `ß` with `SS` and both Greek sigmas. */
const folded = (text: string): string => normalForm(text.toUpperCase().toLowerCase()).replaceAll('ς', 'σ');

/**
 * Finds a dictionary's terms on token boundaries, ignoring case and the kind of white space. At each
 * place the longest term wins, and the search goes on after it.
 *
 * The dictionary is a trie over pieces of tokens, so the cost of a text does not depend on its size.
 * A piece is a run of letters and digits or any other character, which lets `Acme Inc.` match however
 * the full stop was tokenized.
 */
export class TermMatcher {
  readonly #pieceIds = new Map<string, number>();
  /** By piece id, the node that each node leads to. Node 0 is the root. */
  readonly #edges: Map<number, number>[] = [];
  readonly #termAt: (Term | undefined)[] = [undefined];
  /** By word id, the word's pieces; -1 stands for one that no term has. */
  #piecesOf: number[][] = [];
  /** By word id. It rules most words out without a look at their pieces. */
  #startsTerm = new Uint8Array(4096);
  #generation = 0;

  constructor(
    terms: readonly Term[],
    private readonly tokens: Tokenizer,
  ) {
    for (const term of terms) {
      let node = 0;
      for (const piece of piecesOf(term.term, tokens)) node = this.#addEdge(node, piece);
      // Of equal terms, the first in the file counts.
      if (node !== 0) this.#termAt[node] ??= term;
    }
  }

  find(): TermSpan[] {
    const { count, ids, gaps, start, end, vocabulary } = this.tokens;
    this.#learnNewWords();
    const startsTerm = this.#startsTerm;
    const found: TermSpan[] = [];
    for (let first = 0; first < count; first++) {
      if (!startsTerm[ids[first]]) continue;
      let match: Term | undefined;
      let matchLast = first;
      let matchEnd = 0;
      for (
        let last = first, node = 0;
        last < count && (last === first || gaps[last] !== Gap.Paragraph);
        last++
      ) {
        const pieces = this.#piecesOf[ids[last]];
        for (let i = 0; i < pieces.length && node >= 0; i++) {
          node = pieces[i] < 0 ? -1 : (this.#edges[pieces[i]].get(node) ?? -1);
          const left = pieces.length - 1 - i;
          // The full stop of "vitamin D." may as well end the sentence.
          const endsToken = left === 0 || (left === 1 && vocabulary.words[ids[last]].text.endsWith('.'));
          if (node >= 0 && endsToken && this.#termAt[node])
            [match, matchLast, matchEnd] = [this.#termAt[node], last, end[last] - left];
        }
        if (node <= 0) break;
      }
      if (!match) continue;
      found.push({ start: start[first], end: matchEnd, label: match.label, id: match.id });
      first = matchLast;
    }
    return found;
  }

  #learnNewWords(): void {
    const { generation, words } = this.tokens.vocabulary;
    if (this.#generation !== generation) [this.#generation, this.#piecesOf] = [generation, []];
    this.#startsTerm = grown(this.#startsTerm, words.length);
    for (let id = this.#piecesOf.length; id < words.length; id++) {
      const pieces = piecesOf(words[id].text, this.tokens).map((piece) => this.#pieceIds.get(piece) ?? -1);
      this.#piecesOf.push(pieces);
      this.#startsTerm[id] = Number(pieces[0] >= 0 && this.#edges[pieces[0]].has(0));
    }
  }

  #addEdge(node: number, piece: string): number {
    let id = this.#pieceIds.get(piece);
    if (id === undefined) this.#pieceIds.set(piece, (id = this.#edges.push(new Map()) - 1));
    let next = this.#edges[id].get(node);
    if (next === undefined) this.#edges[id].set(node, (next = this.#termAt.push(undefined) - 1));
    return next;
  }
}

/** The same however a word was tokenized, which may depend on its case (`IM`) or the next word (`lets go`). */
function piecesOf(text: string, { rules, runs }: Tokenizer): string[] {
  const lower = text.toLowerCase();
  if (/^[a-z]{1,30}$/.test(lower) && !rules.fusedAt(lower) && !rules.maybeContracted.includes(lower))
    return [lower];
  return (lower.match(/\S+/g) ?? [])
    .flatMap((run) =>
      runs
        .split(run)
        .flatMap(
          (end, i, ends) => folded(run.slice(ends[i - 1] ?? 0, end)).match(/[\p{L}\p{M}\p{N}]+|\S/gu) ?? [],
        ),
    )
    .flatMap((piece) =>
      rules.maybeContracted.includes(piece) ? [piece.slice(0, -1), piece.slice(-1)] : piece,
    );
}
