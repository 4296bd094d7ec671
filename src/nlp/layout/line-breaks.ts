import type { SentenceRules } from '../language.js';
import type { Lexicon } from '../model/lexicon.js';
import { Gap, type Tokenizer } from '../tokens/tokenizer.js';
import { Casing, Trait } from '../tokens/word.js';
import { showsStart } from './habits.js';

const BULLET = /^(?:[-*+•◦▪▫‣·●○■□►▶➤➢✓✔☐→]|--|#{1,6}|-+>)$/u;
const ITEM_NUMBER = /^(?:\d{1,2}(?:\.\d{1,2}){0,3}|[a-zA-Z]|[ivx]{2,4})$/;

/** In characters. Prose is wrapped to a width between these; a line of a list seldom reaches `WIDE`. */
const [NARROWEST, WIDE, WIDEST] = [24, 56, 200];

/** Letters differ in width, so a full line may have fewer of them than the longest. */
const FULL_SHARE = 0.8;

interface Line {
  readonly first: number;
  readonly last: number;
  /** How many tokens its bullet or number takes. */
  readonly marker: number;
  readonly length: number;
  /** The next line's first word would not have fitted. */
  full: boolean;
  /** A sentence ends in it, or in a later line that full lines lead to. */
  reachesStop: boolean;
}

/** Tells a line that the writer ended from one that was only wrapped. Where neither is sure, the model decides. */
export class LineBreaks {
  constructor(
    private readonly tokens: Tokenizer,
    private readonly rules: SentenceRules,
    private readonly lexicon: Lexicon,
  ) {}

  /** Adds to `goesOn` the tokens of each item's marker and the one after it. */
  settle(goesOn: number[]): void {
    const { count, gaps } = this.tokens;
    let lines: Line[] = [];
    for (let first = 0, next = 1; next <= count; next++) {
      while (next < count && gaps[next] < Gap.Line) next++;
      const line = this.#line(first, next - 1);
      lines.push(line);
      first = next;
      if (next < count && gaps[next] === Gap.Line) continue;
      if (lines.length > 1) this.#settleBlock(lines);
      for (const { first, marker } of lines) {
        const leading = marker || Number(this.#isQuoted(first));
        for (let i = 1; i <= leading && gaps[first] !== Gap.Space; i++) goesOn.push(first + i);
      }
      lines = [];
    }
  }

  #line(first: number, last: number): Line {
    const { start, end } = this.tokens;
    return {
      first,
      last,
      marker: this.#marker(first, last),
      length: end[last] - start[first],
      full: false,
      reachesStop: false,
    };
  }

  /** Whether the line starts with the mark that a reply puts before each line of the mail it answers. */
  #isQuoted(first: number): boolean {
    const { tokens } = this;
    return (
      tokens.word(first).text[0] === '>' && first + 1 < tokens.count && tokens.gaps[first + 1] < Gap.Line
    );
  }

  #marker(first: number, last: number): number {
    const { tokens } = this;
    const { text, normal } = tokens.word(first);
    if (first === last || text.length > 8) return 0;
    if (BULLET.test(normal))
      return Number(
        tokens.gaps[first + 1] === Gap.Space ||
          (text.length === 1 && tokens.word(first + 1).casing !== Casing.None),
      );
    const number = text === '(' ? first + 1 : first;
    const isNumbered =
      number + 1 < last &&
      ITEM_NUMBER.test(tokens.word(number).text) &&
      /^[.)]$/.test(tokens.word(number + 1).text) &&
      tokens.gaps[number + 1] === Gap.None;
    return isNumbered ? number + 2 - first : 0;
  }

  #settleBlock(lines: readonly Line[]): void {
    const { tokens } = this;
    const width = lines.reduce((widest, { length }) => Math.max(widest, length), 0);
    for (let i = lines.length - 1; i >= 0; i--) {
      const [line, next] = [lines[i], lines.at(i + 1)];
      line.full =
        next !== undefined &&
        width <= WIDEST &&
        line.length + 1 + this.#firstRunLength(next) >= FULL_SHARE * width;
      line.reachesStop = (line.full && Boolean(next?.reachesStop)) || this.#hasStop(line);
    }
    // One full line that breaks off in mid-sentence shows that the others are wrapped too.
    const isProse =
      width >= NARROWEST &&
      lines.some(
        (line, i) =>
          line.full &&
          lines[i + 1].reachesStop &&
          tokens.word(lines[i + 1].first).casing === Casing.Lower &&
          lines[i + 1].marker === 0,
      );
    for (let i = 1; i < lines.length; i++) {
      const [line, next] = [lines[i - 1], lines[i]];
      tokens.gaps[next.first] =
        isProse && this.#flowsOn(line, next) ? Gap.Space : this.#gapBetween(line, next, width);
    }
  }

  /** Whether a line of wrapped prose leads into the next. */
  #flowsOn(line: Line, next: Line): boolean {
    const { tokens } = this;
    if (!line.full || !next.reachesStop || next.marker > 0) return false;
    return (
      tokens.word(line.last).casing !== Casing.Lower || !showsStart(tokens.word(next.first), this.lexicon)
    );
  }

  #firstRunLength({ first, last }: Line): number {
    const { gaps, start, end } = this.tokens;
    let token = first;
    while (token < last && gaps[token + 1] === Gap.None) token++;
    return end[token] - start[first];
  }

  #hasStop({ first, last, marker }: Line): boolean {
    for (let token = first + marker; token <= last; token++)
      if (this.tokens.trait(token) & Trait.EndsSentence) return true;
    return false;
  }

  #gapBetween(line: Line, next: Line, width: number): Gap {
    const { tokens } = this;
    const ending = tokens.word(line.last);
    if (tokens.trait(line.last) & Trait.EndsSentence)
      return line.full && next.marker === 0 && tokens.word(next.first).casing === Casing.Lower
        ? Gap.Line
        : Gap.Break;
    const opener = this.#isQuoted(next.first) ? next.first + 1 : next.first;
    const opening = tokens.word(opener);
    const startsAnew = showsStart(opening, this.lexicon);
    const dangles = this.rules.neverLast.has(ending.normal) || this.rules.leading.has(ending.normal);
    const isField =
      opener < next.last && tokens.word(opener + 1).text === ':' && opening.casing !== Casing.Lower;
    if (next.marker > 0 || isField) return dangles && line.full && line.marker === 0 ? Gap.Space : Gap.Break;
    if (dangles && (line.full || !startsAnew)) return Gap.Space;
    const isAbbreviation = (tokens.trait(line.last) & Trait.Abbreviation) !== 0;
    if (isAbbreviation && line.full && width >= NARROWEST) return Gap.Space;

    const wraps =
      line.full &&
      width >= NARROWEST &&
      (next.reachesStop || width >= WIDE || (line.marker > 0 && opening.casing === Casing.Lower));
    // Lines too short to show a width may still be one sentence, if it starts and ends as one.
    const isWrapped = tokens.gaps[line.first] === Gap.Space;
    const started = isWrapped || (line.last > line.first && tokens.word(line.first).casing !== Casing.Lower);
    const readsOn = next.reachesStop && started && !/^[,:]$/.test(ending.text);
    if (opening.casing === Casing.Lower)
      return wraps || (readsOn && line.marker === 0) ? Gap.Space : Gap.Break;
    if ((startsAnew && ending.casing !== Casing.Title) || this.#isHeading(line)) return Gap.Break;
    if (wraps && next.reachesStop && !startsAnew) return Gap.Space;
    return wraps || ((line.full || isWrapped) && readsOn && !startsAnew) ? Gap.Line : Gap.Break;
  }

  /** A short line with capitals on all but its small words, as headings and the lines of a signature have. */
  #isHeading({ first, last, length }: Line): boolean {
    let titled = false;
    for (let token = first; token <= last && length < WIDE; token++) {
      const { casing, normal } = this.tokens.word(token);
      if (casing === Casing.Lower && !this.rules.neverLast.has(normal)) return false;
      titled ||= casing === Casing.Title;
    }
    return titled;
  }
}
