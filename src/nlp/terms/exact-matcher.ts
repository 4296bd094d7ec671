import type { TermSpan } from '../analysis.js';
import type { Term } from '../spec.js';
import { Gap, type Tokenizer } from '../tokens/tokenizer.js';
import { grown } from '../typed-arrays.js';
import { piecesOf } from './pieces.js';
import { TermTrie } from './trie.js';

/**
 * Finds a dictionary's terms on token boundaries, ignoring case and the kind of white space. At each
 * place the longest term wins, and the search goes on after it.
 */
export class ExactMatcher {
  readonly #trie = new TermTrie();
  /** By word id, the word's pieces; -1 stands for one that no term has. */
  #piecesOf: number[][] = [];
  /** By word id. It rules most words out without a look at their pieces. */
  #startsTerm = new Uint8Array(4096);
  #generation = 0;

  constructor(
    terms: readonly Term[],
    private readonly tokens: Tokenizer,
  ) {
    for (const term of terms) this.#trie.add(piecesOf(term.term, tokens), term);
  }

  find(): TermSpan[] {
    const { count, ids, gaps, start, end, vocabulary } = this.tokens;
    this.#learnNewWords();
    const trie = this.#trie;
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
          node = trie.after(node, pieces[i]);
          const left = pieces.length - 1 - i;
          // The full stop of "vitamin D." may as well end the sentence.
          const endsToken = left === 0 || (left === 1 && vocabulary.words[ids[last]].text.endsWith('.'));
          if (node >= 0 && endsToken && trie.termsAt(node))
            [match, matchLast, matchEnd] = [trie.termsAt(node)?.[0], last, end[last] - left];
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
      const pieces = piecesOf(words[id].text, this.tokens).map((piece) => this.#trie.idOf(piece));
      this.#piecesOf.push(pieces);
      this.#startsTerm[id] = Number(pieces.length > 0 && this.#trie.after(0, pieces[0]) >= 0);
    }
  }
}
