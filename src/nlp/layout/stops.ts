import type { SentenceRules } from '../language.js';
import { Capitalised, capitalisedOf, FACT, type Lexicon } from '../model/lexicon.js';
import { Gap, type Tokenizer } from '../tokens/tokenizer.js';
import { Casing, Kind, Trait } from '../tokens/word.js';
import { showsStart } from './habits.js';

const CLOSING_MARK = /^["')\]]$/;

/** Settles whether a stop ends a sentence, where spelling shows it better than the model can. */
export class Stops {
  constructor(
    private readonly tokens: Tokenizer,
    private readonly rules: SentenceRules,
    private readonly lexicon: Lexicon,
  ) {}

  /** Adds to `goesOn` the tokens after a stop that ends nothing. It must hold those of list markers already. */
  settle(goesOn: number[]): void {
    const { count, ids, gaps, vocabulary } = this.tokens;
    const { traits } = vocabulary;
    const inMarker = goesOn.length > 0 ? new Set(goesOn) : undefined;
    for (let stop = 0; stop + 1 < count; stop++) {
      const trait = traits[ids[stop]];
      if (
        !(trait & (Trait.EndsSentence | Trait.Abbreviation)) ||
        gaps[stop + 1] >= Gap.Paragraph ||
        inMarker?.has(stop)
      )
        continue;
      let next = stop + 1;
      while (next + 1 < count && next < stop + 3 && this.#closes(next, stop)) goesOn.push(next++);
      if (gaps[next] >= Gap.Paragraph) continue;
      const ends =
        trait & Trait.Abbreviation ? this.#afterAbbreviation(stop, next) : this.#afterStop(stop, next);
      if (ends) gaps[next] = Gap.Break;
      else if (ends === false) goesOn.push(next);
    }
  }

  /** Whether the token is a quote or bracket that closes what the stop is in. */
  #closes(token: number, stop: number): boolean {
    const { tokens } = this;
    if (tokens.gaps[token] !== Gap.None || !CLOSING_MARK.test(tokens.word(token).normal)) return false;
    if (tokens.gaps[token + 1] !== Gap.None || tokens.word(token).text !== '"')
      return !/[“‘]/.test(tokens.word(token).text);
    // With no space on either side, a plain quote closes if the last one opened.
    for (let other = stop - 1; other >= Math.max(0, stop - 80); other--) {
      if (tokens.word(other).text === '"') return tokens.gaps[other] !== Gap.None;
    }
    return false;
  }

  #afterStop(stop: number, next: number): boolean | undefined {
    const { tokens } = this;
    if (this.#endsOrdinal(stop)) return false;
    const casing: Casing = tokens.trait(next) & Trait.CasingMask;
    if (stop === 0 || (casing === Casing.Title && tokens.gaps[next] !== Gap.None)) return undefined;
    const [before, mark, after] = [tokens.word(stop - 1), tokens.word(stop).text, tokens.word(next)];
    if (
      tokens.gaps[next] === Gap.None &&
      (casing === Casing.Title || (casing === Casing.Upper && after.text.length === 1))
    ) {
      if (mark.startsWith('..') || after.kind !== Kind.Word) return undefined;
      // Code has `System.Console.Write` and `list.Add(`.
      const isChained = this.#touches(next + 1, '.') || this.#touches(stop - 2, '.');
      if (mark === '.' && (this.#touches(next + 1, '(') || (isChained && before.casing === Casing.Title)))
        return false;
      const endsWord =
        mark !== '.' ||
        before.kind !== Kind.Word ||
        (before.casing === Casing.Lower && before.text.length > 1);
      return endsWord || showsStart(after, this.lexicon) || undefined;
    }
    if (
      mark !== '.' ||
      next > stop + 1 ||
      tokens.gaps[stop] !== Gap.None ||
      !this.rules.shortened.has(before.normal)
    )
      return undefined;
    if (tokens.trait(next) & Trait.HasDigit) return false;
    return casing === Casing.Lower && before.normal !== 'no' && this.#startedWithCapital(stop)
      ? false
      : undefined;
  }

  #endsOrdinal(stop: number): boolean {
    const { tokens, rules } = this;
    if (!rules.isOrdinal || tokens.gaps[stop] !== Gap.None || tokens.word(stop).text !== '.') return false;
    const isShortNumber = /^\d{1,3}$|^\d\d?\.\d\d?$/.test(tokens.word(stop - 1).text);
    return isShortNumber && rules.isOrdinal(tokens.neighbour(stop - 1, -1), tokens.word(stop + 1));
  }

  /** Whether the token is this mark, with no space on either side. */
  #touches(token: number, mark: string): boolean {
    const { gaps, count } = this.tokens;
    return (
      token > 0 &&
      token + 1 < count &&
      gaps[token] === Gap.None &&
      gaps[token + 1] === Gap.None &&
      this.tokens.word(token).text === mark
    );
  }

  /** Whether the writer starts sentences with capitals, so that a small letter shows that none starts. */
  #startedWithCapital(stop: number): boolean {
    const { tokens } = this;
    let first = Math.max(0, stop - 1);
    while (
      first > Math.max(0, stop - 60) &&
      tokens.gaps[first] < Gap.Line &&
      !(tokens.trait(first - 1) & Trait.EndsSentence)
    )
      first--;
    return tokens.word(first).casing !== Casing.Lower;
  }

  #afterAbbreviation(stop: number, next: number): boolean | undefined {
    const { tokens, rules } = this;
    const [{ normal, casing }, after] = [tokens.word(stop), tokens.word(next)];
    if (rules.leading.has(normal) && (normal.length > 2 || casing === Casing.Lower)) return false;
    if (after.casing === Casing.Lower) return this.#startedWithCapital(stop) ? false : undefined;
    if (after.casing !== Casing.Title || stop === 0) return undefined;
    const entry = this.lexicon.lookUp(after.normal);
    const habit = capitalisedOf(entry);
    if (rules.closing.has(normal)) return showsStart(after, this.lexicon) || undefined;
    const before = tokens.word(stop - 1);
    if (normal.length === 2 && rules.lettered.has(before.normal) && habit !== Capitalised.Always) return true;
    // After "U.S." or an initial, an ordinary word may well belong to the name: "the U.S. Army", "Michael J. Fox".
    const isSmallWord = (entry & FACT.stopWord) !== 0 && showsStart(after, this.lexicon);
    const inTitle = next + 1 < tokens.count && tokens.word(next + 1).casing === Casing.Title;
    if (normal.length === 2 && before.casing !== Casing.Lower) return undefined;
    return (!inTitle && (isSmallWord || habit === Capitalised.Rarely)) || undefined;
  }
}
