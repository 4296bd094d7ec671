import { createPipeline } from '../pipeline/create.js';
import type { Columns } from '../nlp/columns.js';
import type { Pipeline } from '../nlp/pipeline.js';
import { indexAt, type Span, widen } from './excerpt.js';
import type { Topic } from './model.js';

/** The parts of speech behind each column of lemmas. */
const LEMMA_COLUMNS = new Map([
  ['nouns', /NOUN|PROPN/],
  ['verbs', /VERB|AUX/],
  ['adjectives', /ADJ/],
  ['lemmas', /./],
]);

/** Only stretches of this reach are analysed, and only so many, so that a long text costs no more than a short one. */
const REACH = 200;
const MOST_STRETCHES = 10;

let pipeline: Pipeline<'annotations', { annotations: Token[] | null }> | undefined;

function pattern(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
}

/** Where the term stands, as a whole word if it does anywhere. */
function findWritten(text: string, term: string): Span | undefined {
  const body = pattern(term.slice(0, 200));
  const match =
    new RegExp(`(?<![\\p{L}\\p{N}])${body}(?![\\p{L}\\p{N}])`, 'iu').exec(text) ??
    new RegExp(body, 'iu').exec(text);
  return match ? { start: match.index, end: match.index + match[0].length } : undefined;
}

/** Places to look for a lemma: words that start like it, then the opening of the text, for forms such as "went". */
function* likelyPlaces(text: string, lemma: string): Generator<number> {
  const stem = lemma.length > 3 ? lemma.slice(0, 40).replace(/[ey]$/, '') : lemma;
  let count = 0;
  for (const match of text.matchAll(new RegExp(`(?<![\\p{L}\\p{N}])${pattern(stem)}`, 'giu'))) {
    yield match.index;
    if (++count === MOST_STRETCHES) break;
  }
  for (let i = 0; i < MOST_STRETCHES && 2 * i * REACH < text.length; i++) yield (2 * i + 1) * REACH;
}

type Token = Columns['annotations'][number];

/** Analyses the stretches where a lemma is likely to be, until `pick` finds its tokens in one. */
function findTokens(
  text: string,
  lemma: string,
  pick: (tokens: Token[]) => Token[] | undefined,
): Span | undefined {
  pipeline ??= createPipeline({ columns: ['annotations'], language: 'auto' });
  for (const place of likelyPlaces(text, lemma)) {
    const { start, end } = widen(text, { start: place, end: place }, REACH);
    const stretch = text.slice(start, end);
    const picked = pick(pipeline.analyze(stretch).annotations ?? []) ?? [];
    if (picked.length === 0) continue;
    return {
      start: start + indexAt(stretch, Math.min(...picked.map(({ start_char }) => start_char))),
      end: start + indexAt(stretch, Math.max(...picked.map(({ end_char }) => end_char))),
    };
  }
  return undefined;
}

const hasLemma = (token: Token, lemma: string): boolean => token.lemma.toLowerCase() === lemma.toLowerCase();

/** The tokens of one sentence that have all the lemmas of a group and stand closest together. */
function closestGroup(tokens: readonly Token[], groups: readonly (readonly string[])[]): Token[] | undefined {
  const width = (group: Token[]): number =>
    Math.max(...group.map((one) => one.end_char)) - Math.min(...group.map((one) => one.start_char));
  const candidates = groups.flatMap((lemmas) =>
    tokens
      .filter((anchor) => hasLemma(anchor, lemmas[0]))
      .map((anchor) =>
        lemmas.flatMap((lemma) =>
          tokens
            .filter((token) => token.sentence === anchor.sentence && hasLemma(token, lemma))
            .sort((a, b) => width([a, anchor]) - width([b, anchor]))
            .slice(0, 1),
        ),
      )
      .filter((group) => group.length === lemmas.length),
  );
  return candidates.sort((a, b) => width(a) - width(b)).at(0);
}

/** A use of the topic in a text whose list holds it. `offset` is an entity's `start_char`. */
export function locate(
  text: string,
  { column = '', term, lemmas }: Topic,
  offset: number | null,
): Span | undefined {
  if (column === 'sentiment') return { start: 0, end: 0 };
  if (lemmas)
    return (
      findTokens(text, lemmas[0][0], (tokens) => closestGroup(tokens, lemmas)) ??
      findWritten(text, lemmas[0][0])
    );
  if (offset !== null) {
    const start = indexAt(text, offset);
    if (text.slice(start, start + term.length).toLowerCase() === term.toLowerCase())
      return { start, end: start + term.length };
  }
  // Lists of lemmas have no offsets, and "go" must be found in "went".
  const pos = LEMMA_COLUMNS.get(column);
  const first = (tokens: Token[]): Token[] =>
    tokens.filter((token) => hasLemma(token, term) && pos?.test(token.pos)).slice(0, 1);
  return (pos && findTokens(text, term, first)) ?? findWritten(text, term);
}
