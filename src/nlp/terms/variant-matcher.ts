import type { TermSpan } from '../analysis.js';
import type { Model } from '../model/model.js';
import type { Term } from '../spec.js';
import { Gap, type Tokenizer } from '../tokens/tokenizer.js';
import { Casing, Trait } from '../tokens/word.js';
import { piecesOf } from './pieces.js';
import { EDIT, isLetters, type Reading, Readings, type Split, standsApart, type Stem } from './readings.js';
import { TermTrie } from './trie.js';
import { spellingOf } from './word-filter.js';

interface Piece {
  readonly text: string;
  /** Itself and its singular; none unless it is of letters. */
  readonly stems: readonly Stem[];
  readonly standsApart: boolean;
  readonly readings: readonly Reading[];
  readonly splits: readonly Split[];
}

interface Candidate {
  readonly term: Term;
  readonly lastPiece: number;
  readonly end: number;
  readonly cost: number;
}

/** What the words of a match so far say for it. */
enum Support {
  None,
  /** One is a correction that needs context. */
  Doubtful,
  Sure,
}

/** No term is matched by its variants beyond this, which bounds the search. */
const MOST_PIECES = 40;

/** Most lists are empty, and one that they share stays in the processor's cache. */
const NONE: readonly never[] = [];
const compact = <Item>(items: readonly Item[]): readonly Item[] => (items.length > 0 ? items.slice() : NONE);

const isDigits = (piece = ''): boolean => /^\p{N}/u.test(piece);
const ACRONYM = /^\p{Lu}{2,5}$/u;

/** Letters and digits are apart, so that `B12` is `B 12` and `B-12`. */
function finePiecesOf(text: string, tokens: Tokenizer): string[] {
  const pieces = piecesOf(text, tokens);
  return /^[A-Za-z -]*$/.test(text) ? pieces : pieces.flatMap((piece) => piece.match(/\p{N}+|\P{N}+/gu)!);
}

/** Any other hyphen has a meaning, as in `1-2` and `O-`. */
const isJoint = (before: string | undefined, piece: string, after: string | undefined): boolean =>
  piece === '-' && before !== undefined && after !== undefined && !(isDigits(before) && isDigits(after));

/** Finds a dictionary's terms in other inflections, with other hyphens or spaces, and if asked misspelled. */
export class VariantMatcher {
  readonly #trie = new TermTrie();
  readonly #readings: Readings;
  /** By word id. */
  #piecesOf: (readonly Piece[] | undefined)[] = [];
  #generation = 0;
  /** The text's pieces, and the token of each. */
  #pieces: Piece[] = [];
  #tokenOf: number[] = [];
  #pos: Uint8Array = new Uint8Array();
  #candidates: Candidate[] = [];
  /** Of the match that is being followed. */
  #first = 0;
  #hyphensNeeded = 0;

  constructor(
    terms: readonly Term[],
    private readonly tokens: Tokenizer,
    private readonly model: Model,
    correctsSpelling: boolean,
  ) {
    const rules = model.language.termRules(model);
    for (const term of terms) {
      const pieces = finePiecesOf(term.term, tokens);
      this.#trie.add(
        pieces.filter((piece, at) => !isJoint(pieces[at - 1], piece, pieces[at + 1])),
        term,
      );
    }
    this.#readings = new Readings(this.#trie.pieceIds, model.lexicon, rules, correctsSpelling);
  }

  /** The `exact` matches with the variants among them. Only a longer term that is spelled right takes the place of one. */
  find(exact: readonly TermSpan[], pos: Uint8Array): TermSpan[] {
    this.#pos = pos;
    this.#layOut();
    const tokenOf = this.#tokenOf;
    const found: TermSpan[] = [];
    let next = 0;
    for (let first = 0; first < tokenOf.length; first++) {
      if (tokenOf[first] === tokenOf[first - 1]) continue;
      const start = this.tokens.start[tokenOf[first]];
      while (next < exact.length && exact[next].end <= start) found.push(exact[next++]);
      if (next < exact.length && exact[next].start < start) continue;
      this.#first = first;
      this.#follow(0, first, 0, Support.None);
      if (this.#candidates.length === 0) continue;
      const best = bestOf(this.#candidates.filter((candidate) => mayCover(candidate, start, exact, next)));
      this.#candidates = [];
      if (!best) continue;
      found.push({ start, end: best.end, label: best.term.label, id: best.term.id });
      while (next < exact.length && exact[next].start < best.end) next++;
      first = best.lastPiece;
    }
    return found.concat(exact.slice(next));
  }

  #layOut(): void {
    const { count, ids, vocabulary } = this.tokens;
    if (this.#generation !== vocabulary.generation)
      [this.#generation, this.#piecesOf] = [vocabulary.generation, []];
    while (this.#piecesOf.length < vocabulary.words.length) this.#piecesOf.push(undefined);
    [this.#pieces, this.#tokenOf] = [[], []];
    for (let token = 0; token < count; token++) {
      for (const piece of (this.#piecesOf[ids[token]] ??= this.#describe(token))) {
        this.#pieces.push(piece);
        this.#tokenOf.push(token);
      }
    }
  }

  #describe(token: number): Piece[] {
    const word = this.tokens.word(token);
    const readings = this.#readings;
    return finePiecesOf(word.text, this.tokens).map((text) => {
      const forms = isLetters(text) ? [...new Set([text, readings.singularOf(text)])] : [];
      const stems = forms.map((form) => ({ text: form, ...spellingOf(form) }));
      return {
        text,
        stems,
        standsApart: standsApart(text, this.model.lexicon),
        readings: compact(readings.of(text, word.casing === Casing.Upper)),
        splits: compact(stems.flatMap((stem, inflected) => readings.splitsOf(stem, 1 + inflected))),
      };
    });
  }

  /** Goes on from a node of the trie with the piece `at`. */
  #follow(node: number, at: number, cost: number, support: Support): void {
    const pieces = this.#pieces;
    if (at === pieces.length || at - this.#first > MOST_PIECES) return;
    if (node !== 0 && this.#gapBefore(at) === Gap.Paragraph) return;
    const piece = pieces[at];
    if (node !== 0 && this.#isJoint(at)) return this.#follow(node, at + 1, cost, support);
    const pos = this.#pos[this.#tokenOf[at]];
    for (const reading of piece.readings) {
      if (!((reading.pos >> pos) & 1)) continue;
      if (reading.cost >= EDIT && this.#isInCode(at)) continue;
      const own = reading.needsContext ? Support.Doubtful : piece.standsApart ? Support.None : Support.Sure;
      this.#arrive(this.#trie.after(node, reading.pieceId), at, cost + reading.cost, Math.max(support, own));
    }
    for (const split of piece.splits) {
      const between = this.#trie.after(node, split.firstId);
      if (between < 0) continue;
      this.#hyphensNeeded += Number(split.needsHyphen);
      this.#arrive(this.#trie.after(between, split.secondId), at, cost + split.cost, Support.Sure);
      this.#hyphensNeeded -= Number(split.needsHyphen);
    }
    const second = at + (this.#isJoint(at + 1) ? 2 : 1);
    if (piece.stems.length === 0 || second >= pieces.length) return;
    if (second === at + 1 && (piece.standsApart || this.#gapBefore(second) !== Gap.Space)) return;
    const { stems } = pieces[second];
    for (let inflected = 0; inflected < stems.length; inflected++)
      for (const pieceId of this.#readings.ofJoined(piece.stems[0], stems[inflected]) ?? NONE)
        this.#arrive(this.#trie.after(node, pieceId), second, cost + 1 + inflected, Support.Sure);
  }

  #arrive(node: number, at: number, cost: number, support: Support): void {
    if (node < 0) return;
    const term = this.#trie.termsAt(node)?.find((one) => this.#fits(one, at));
    const end = term ? this.#endAfter(at) : -1;
    if (term && end >= 0 && support !== Support.Doubtful)
      this.#candidates.push({ term, lastPiece: at, end, cost });
    this.#follow(node, at + 1, cost, support);
  }

  /** An acronym has a plural, but no singular and no other spelling. */
  #fits({ term }: Term, at: number): boolean {
    if (!ACRONYM.test(term)) return this.#hyphensNeeded === 0 || term.includes('-');
    return at === this.#first && this.#pieces[at].stems.some(({ text }) => text === term.toLowerCase());
  }

  /** Where a term ends whose last piece this is; -1 inside a token. A token's full stop may as well end the sentence. */
  #endAfter(at: number): number {
    const token = this.#tokenOf[at];
    if (this.#tokenOf[at + 1] !== token) return this.tokens.end[token];
    return this.#tokenOf[at + 2] !== token && this.#pieces[at + 1].text === '.'
      ? this.tokens.end[token] - 1
      : -1;
  }

  #gapBefore(at: number): Gap {
    return this.#tokenOf[at] === this.#tokenOf[at - 1] ? Gap.None : this.tokens.gaps[this.#tokenOf[at]];
  }

  #isJoint(at: number): boolean {
    const pieces = this.#pieces;
    return (
      pieces[at]?.text === '-' &&
      isJoint(pieces[at - 1]?.text, '-', pieces[at + 1]?.text) &&
      this.#gapBefore(at) === Gap.None &&
      this.#gapBefore(at + 1) === Gap.None
    );
  }

  /** One letter tells `ABCDE-100` from another part. */
  #isInCode(at: number): boolean {
    const hasDigit = (other: number): boolean =>
      (this.tokens.trait(this.#tokenOf[other]) & Trait.HasDigit) !== 0;
    return (
      hasDigit(at) ||
      (this.#isJoint(at + 1) && hasDigit(at + 2)) ||
      (this.#isJoint(at - 1) && hasDigit(at - 2))
    );
  }
}

/** `next` is the first of the exact matches that does not begin before `start`. */
function mayCover(
  { end, cost }: Candidate,
  start: number,
  exact: readonly TermSpan[],
  next: number,
): boolean {
  for (let at = next; at < exact.length && exact[at].start < end; at++) {
    if (cost >= EDIT || exact[at].end > end || (exact[at].start === start && exact[at].end === end))
      return false;
  }
  return true;
}

/** The longest, then the closest. A misspelling that is as close to two codes is neither. */
function bestOf(candidates: Candidate[]): Candidate | undefined {
  const [best, ...others] = candidates.sort((a, b) => b.end - a.end || a.cost - b.cost);
  const isRival = ({ end, cost, term }: Candidate): boolean =>
    end === best.end &&
    cost === best.cost &&
    (term.id === null || term.id !== best.term.id) &&
    term !== best.term;
  return best?.cost >= EDIT && others.some(isRival) ? undefined : best;
}
