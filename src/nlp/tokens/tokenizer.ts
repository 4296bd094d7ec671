import type { TokenRules } from '../language.js';
import { grown } from '../typed-arrays.js';
import { RunSplitter } from './split-run.js';
import { Vocabulary } from './vocabulary.js';
import { Trait, type Word } from './word.js';

/** The white space before a token. */
export enum Gap {
  None,
  Space,
  Line,
  /** From here on, the gap surely ends a sentence. */
  Paragraph,
  /** An end that layout or spelling shows. The network sees it as a line break. */
  Break,
}

const BUCKETS = 1 << 19;
const MAX_PROBES = 8;
const MAX_CACHED_RUN = 40;
const RECORD_UNITS = 1 << 22;

/** White space is what JavaScript's `\s` matches, which includes a byte order mark. */
function isSpace(code: number): boolean {
  if (code <= 32) return code === 32 || (code >= 9 && code <= 13);
  if (code < 0x2000) return code === 0xa0 || code === 0x1680;
  return (
    code <= 0x200a || code === 0x2028 || code === 0x2029 || code === 0x202f ||
    code === 0x205f || code === 0x3000 || code === 0xfeff
  ); // prettier-ignore
}

/**
 * Turns a text into parallel arrays, which the next text overwrites.
 *
 * How a run of characters between white space splits depends, with one exception, on that run alone. So each distinct run
 * is split once, and found again by its hash without making a string.
 */
export class Tokenizer {
  readonly vocabulary: Vocabulary;
  readonly runs: RunSplitter;
  count = 0;
  start = new Int32Array(1024);
  end = new Int32Array(1024);
  ids = new Int32Array(1024);
  gaps = new Uint8Array(1024);
  /** A bucket holds the place of a record: the run's length, its characters, then two units an id. */
  readonly #buckets = new Int32Array(BUCKETS);
  readonly #records = new Uint16Array(RECORD_UNITS);
  #recordsEnd = 1;

  /** `maxWords` bounds the vocabulary that is carried from one text to the next. */
  constructor(
    readonly rules: TokenRules,
    private readonly maxWords = 1 << 17,
  ) {
    this.vocabulary = new Vocabulary(rules);
    this.runs = new RunSplitter(rules);
  }

  word(token: number): Word {
    return this.vocabulary.words[this.ids[token]];
  }

  /** An empty word beyond the text's ends. */
  wordIfAny(token: number): Word {
    return this.vocabulary.words[token >= 0 && token < this.count ? this.ids[token] : 0];
  }

  trait(token: number): number {
    return this.vocabulary.traits[this.ids[token]];
  }

  /** Whether any of these tokens, both inclusive, is more than a mark or something taken out. */
  hasWord(first: number, last: number): boolean {
    for (let token = first; token <= last; token++)
      if (!(this.trait(token) & (Trait.Redaction | Trait.Mark))) return true;
    return false;
  }

  /** The word before or after this token; an empty one beyond the text's ends or a sure sentence break. */
  neighbour(token: number, step: -1 | 1): Word {
    const later = Math.max(token, token + step);
    const isParted = later <= 0 || later >= this.count || this.gaps[later] >= Gap.Paragraph;
    return isParted ? this.vocabulary.words[0] : this.word(token + step);
  }

  read(text: string): void {
    this.#makeRoom();
    this.count = 0;
    const { length } = text;
    const lastContracted = this.rules.maybeContracted.length;
    let gap: Gap = Gap.Paragraph;
    for (let at = 0; at < length;) {
      let code = text.charCodeAt(at);
      if (isSpace(code)) {
        const breaksLine = code === 10 || code === 0x2028 || (code === 13 && text.charCodeAt(at + 1) !== 10);
        if (code === 0x2029 || (breaksLine && gap >= Gap.Line)) gap = Gap.Paragraph;
        else if (breaksLine) gap = Gap.Line;
        at++;
        continue;
      }
      const first = at;
      let hash = 0;
      do hash = (Math.imul(hash, 0x01000193) + code) | 0;
      while (++at < length && (((code = text.charCodeAt(at)) > 32 && code < 0xa0) || !isSpace(code)));
      if (gap === Gap.Space && this.ids[this.count - 1] <= lastContracted)
        this.#splitContraction(text, first);
      this.#addRun(text, first, at, hash, gap);
      gap = Gap.Space;
    }
  }

  /** The one split that depends on the next word, which starts at `next`: "its a shame", "lets go". */
  #splitContraction(text: string, next: number): void {
    const { vocabulary } = this;
    const token = this.count - 1;
    const word = vocabulary.words[this.ids[token]];
    if (!this.rules.isContracted(word.lower, text, next)) return;
    this.count--;
    const end = this.#addToken(vocabulary.idOf(word.text.slice(0, -1)), this.start[token], this.gaps[token]);
    this.#addToken(vocabulary.idOf(word.text.slice(-1)), end, Gap.None);
  }

  #addRun(text: string, first: number, end: number, hash: number, gap: Gap): void {
    const buckets = this.#buckets;
    const records = this.#records;
    const length = end - first;
    let bucket = Math.imul(hash, 0x9e3779b1) >>> 13;
    let probes = length <= MAX_CACHED_RUN ? MAX_PROBES : 0;
    for (; probes > 0 && buckets[bucket] !== 0; probes--, bucket = (bucket + 1) & (BUCKETS - 1)) {
      let unit = buckets[bucket];
      if (records[unit++] !== length) continue;
      let at = first;
      while (at < end && records[unit] === text.charCodeAt(at)) {
        at++;
        unit++;
      }
      if (at < end) continue;
      for (at = first; at < end; unit += 2) {
        at = this.#addToken(records[unit] | (records[unit + 1] << 16), at, at === first ? gap : Gap.None);
      }
      return;
    }
    this.#addNewRun(text.slice(first, end), first, gap, probes > 0 ? bucket : -1);
  }

  #addNewRun(run: string, offset: number, gap: Gap, freeBucket: number): void {
    const firstToken = this.count;
    let at = 0;
    for (const end of this.runs.split(run)) {
      this.#addToken(this.vocabulary.idOf(run.slice(at, end)), offset + at, at === 0 ? gap : Gap.None);
      at = end;
    }
    if (freeBucket < 0 || this.#recordsAreFull()) return;
    const records = this.#records;
    let unit = (this.#buckets[freeBucket] = this.#recordsEnd);
    records[unit++] = run.length;
    for (let i = 0; i < run.length; i++) records[unit++] = run.charCodeAt(i);
    for (let token = firstToken; token < this.count; token++) {
      records[unit++] = this.ids[token];
      records[unit++] = this.ids[token] >>> 16;
    }
    this.#recordsEnd = unit;
  }

  #addToken(id: number, start: number, gap: Gap): number {
    const token = this.count++;
    if (token === this.ids.length) {
      this.start = grown(this.start, token + 1);
      this.end = grown(this.end, token + 1);
      this.ids = grown(this.ids, token + 1);
      this.gaps = grown(this.gaps, token + 1);
    }
    this.ids[token] = id;
    this.gaps[token] = gap;
    this.start[token] = start;
    return (this.end[token] = start + this.vocabulary.lengths[id]);
  }

  #recordsAreFull(): boolean {
    return this.#recordsEnd > RECORD_UNITS - 4 * MAX_CACHED_RUN;
  }

  #makeRoom(): void {
    const { vocabulary } = this;
    const tooManyWords =
      vocabulary.words.length > this.maxWords || vocabulary.characters > 32 * this.maxWords;
    if (tooManyWords) vocabulary.clear();
    if (tooManyWords || this.#recordsAreFull()) {
      this.#buckets.fill(0);
      this.#recordsEnd = 1;
    }
  }
}
