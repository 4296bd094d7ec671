import type { TokenRules } from '../language.js';
import {
  ALPHANUMERIC,
  APOSTROPHE,
  EMAIL,
  EMOJI,
  EMOTICON,
  HASHTAG,
  HOST_WITH_PATH,
  MAX_TOKEN,
  MENTION,
  URL_START,
  WEB_HOST,
} from './patterns.js';

const sticky = (source: string, flags = ''): RegExp => new RegExp(source, `uy${flags}`);

const NOTHING = '(?!)';
const WORD_END = `(?!${ALPHANUMERIC})`;
const WORD_START = `(?<!${ALPHANUMERIC})`;
const URL_CHAR = '[^<>"“”‘’«»…—|\\p{C}\\p{Extended_Pictographic}]';

const URL = sticky(
  `(?:${URL_START}|${HOST_WITH_PATH}|${WEB_HOST}(?::\\d{2,5})?[/?])${URL_CHAR}{1,${MAX_TOKEN - 400}}`,
);
const ADDRESS = sticky(`(?:mailto:)?${EMAIL}|${WEB_HOST}`);
const FILE_NAME = sticky(
  `[\\p{L}\\d][\\p{L}\\d_#-]{0,60}\\.(?:docx?|xlsx?|pptx?|pdf|txt|csv|html?|jpe?g|png|gif|zip|exe|json|xml|js|py|md|ya?ml|toml|css|java|sql|dll|eml|mp[34])${WORD_END}`,
  'i',
);
const DOTTED = sticky(
  `ph\\.d\\.?${WORD_END}|(?:[a-z]\\.){2,8}(?:[a-z]${WORD_END})?|[a-z]\\.[a-z]${WORD_END}`,
  'i',
);
const numberPattern = (decimalMark: string): RegExp =>
  sticky(
    [
      String.raw`(?:\d{1,3}-)?(?:\d{3}[-/])?\d{3}-\d{4}(?!\d)`,
      String.raw`\d{5}-\d{4}(?!\d)`,
      String.raw`\d{1,4}-\d{1,2}-\d{2,4}(?!\d)`,
      String.raw`\d{1,4}/\d{1,4}(?:/\d{2,4})?(?!\d)`,
      String.raw`\d{1,40}(?:[.:${decimalMark}]\d{1,20}|,\d{2,3}(?!\d)){0,12}`,
    ].join('|'),
  );
const DECADE_ENDING = sticky(`(?<=\\d0)${APOSTROPHE}s${WORD_END}`, 'i');
const LETTERS = sticky(
  `${ALPHANUMERIC}(?:${ALPHANUMERIC}|[\\u00AD\\u200B-\\u200D\\u2060](?=\\p{L})){0,${MAX_TOKEN / 4}}`,
);
const JOINER = sticky(
  [
    `(?<=\\p{L})${APOSTROPHE}(?=\\p{L})`,
    `_{1,2}(?=${ALPHANUMERIC})`,
    `(?<=${WORD_START}\\p{L}{1,2})&(?=\\p{L}{1,2}${WORD_END})`,
    `(?<=\\p{L})\\*{1,3}(?=\\p{L})`,
    `(?<=\\p{L})-(?=\\d{1,8}${WORD_END}(?![-.,]\\d|-\\p{L}))`,
    `(?<=\\d)\\.(?=\\d)`,
    `(?<=\\p{L}{3})@(?=\\p{L}{3})`,
  ].join('|'),
  'i',
);
const WORD_TAIL = sticky(`(?<=${WORD_START}[cf])(?:\\+\\+|#)${WORD_END}|(?<=${WORD_START}w)/`, 'i');
const SLASHED_PAIR = sticky(`[a-z]/[a-z]{1,3}${WORD_END}`, 'i');
const MARKS = sticky(
  [
    EMOJI,
    `(?:${EMOTICON})${WORD_END}`,
    `${WORD_START}(?:${MENTION}|${HASHTAG})`,
    `${WORD_START}${APOSTROPHE}(?:\\d\\ds?|em|til)${WORD_END}(?!${APOSTROPHE})`,
    String.raw`(?<![\p{L}\p{N}.])\.\d{1,20}`,
    '&(?:amp|lt|gt|quot|nbsp|#\\d{2,5});',
    `[.!?…]{1,${MAX_TOKEN}}`,
    '-{1,2}>|=>|<-{1,2}',
    `([-=_*+~<>#$'’‘\`])\\1{0,${MAX_TOKEN - 1}}`,
    String.raw`[^]\p{M}{0,30}`,
  ].join('|'),
);

/** Where a match at `at` ends, or 0. */
function match(pattern: RegExp, run: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(run) ? pattern.lastIndex : 0;
}

/** A URL gives back the punctuation of the sentence around it, and a bracket that it did not open. */
function urlEnd(run: string, start: number): number {
  let end = match(URL, run, start);
  if (!end) return 0;
  let depth = 0;
  for (let i = start; i < end; i++) {
    if (run[i] === '(' || run[i] === '[') depth++;
    else if ((run[i] === ')' || run[i] === ']') && --depth < 0) end = i;
  }
  while (".,;:!?'*([".includes(run[end - 1])) end--;
  return end;
}

/** Splits runs of text without white space by one language's rules. */
export class RunSplitter {
  readonly #number: RegExp;
  readonly #leadingClitic: RegExp;
  readonly #clitic: RegExp;
  readonly #overlappingClitic: RegExp;
  readonly #leadingUnit: RegExp;

  constructor(private readonly rules: TokenRules) {
    const { leading = NOTHING, whole = NOTHING, overlapping = NOTHING } = rules.clitics;
    this.#number = numberPattern(rules.decimalMark);
    this.#leadingClitic = sticky(leading, 'i');
    this.#clitic = sticky(`(?:${whole}|${overlapping})${WORD_END}`, 'i');
    this.#overlappingClitic = sticky(`(?<=\\p{L})(?:${overlapping})${WORD_END}`, 'i');
    this.#leadingUnit = sticky(rules.leadingUnit, 'i');
  }

  /** Where each token ends. Linear in time. */
  split(run: string): number[] {
    const plain = /^[A-Za-z]{1,40}(?=[,;]?$)/.exec(run)?.[0];
    if (plain && !this.rules.fusedAt(plain))
      return plain.length < run.length ? [plain.length, run.length] : [run.length];
    const ends: number[] = [];
    const mayHoldCompound = /[./]./.test(run);
    const hasDigit = /\d/.test(run);
    for (let at = 0; at < run.length; at = ends[ends.length - 1]) {
      const clitic = match(this.#clitic, run, at);
      if (clitic && (at > 0 || !/^.\w+['’]/.test(run))) ends.push(clitic);
      else if (!match(LETTERS, run, at)) ends.push(match(MARKS, run, at));
      else {
        const end =
          match(this.#leadingClitic, run, at) ||
          (mayHoldCompound && this.#compoundEnd(run, at)) ||
          (hasDigit && (this.#numberEnd(run, at) || match(this.#leadingUnit, run, at)));
        if (end) ends.push(end);
        else if (run[at] >= '0' && run[at] <= '9') ends.push(match(MARKS, run, at));
        else this.#splitWord(run, at, ends);
      }
    }
    return ends;
  }

  #numberEnd(run: string, start: number): number {
    const end = match(this.#number, run, start);
    if (!end || match(MARKS, run, start) > end) return 0;
    const lettersEnd = match(LETTERS, run, end);
    if (!lettersEnd) return match(DECADE_ENDING, run, end) || end;
    const unit = run.slice(end, match(DOTTED, run, end) ? end + 3 : lettersEnd).toLowerCase();
    return this.rules.units.has(unit) ? end : lettersEnd;
  }

  /** Adds the tokens of the word at `start`, of which there are two in `cannot` and `don't`. */
  #splitWord(run: string, start: number, ends: number[]): void {
    const { rules } = this;
    let part = start;
    let end = match(LETTERS, run, start);
    while (end < run.length && end - start < MAX_TOKEN / 4) {
      const overlapping = end - 1 > start && match(this.#overlappingClitic, run, end - 1);
      if (overlapping) {
        ends.push(end - 1, overlapping);
        return;
      }
      if (match(this.#clitic, run, end)) break;
      const isBound = '-‐‑'.includes(run[end]) && rules.bindsHyphen(run.slice(part, end).toLowerCase());
      const next = isBound ? end + 1 : match(JOINER, run, end);
      const nextEnd = next && match(LETTERS, run, next);
      if (!nextEnd) break;
      [part, end] = [next, nextEnd];
    }
    const word = run.slice(start, end);
    const firstLength = rules.fusedAt(word);
    if (firstLength) ends.push(start + firstLength);
    if (run[end] === '.' && run[end + 1] !== '.' && rules.keepsFullStop(word)) end++;
    ends.push(match(WORD_TAIL, run, end) || end);
  }

  /** The end of a token whose inner punctuation binds it together, or 0. */
  #compoundEnd(run: string, at: number): number {
    const slashed = match(SLASHED_PAIR, run, at);
    if (slashed && this.rules.slashed.has(run.slice(at, slashed).toLowerCase())) return slashed;
    return urlEnd(run, at) || match(ADDRESS, run, at) || match(FILE_NAME, run, at) || match(DOTTED, run, at);
  }
}
