import { createPipeline } from '../pipeline/create.js';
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

let pipeline: Pipeline<'annotations'> | undefined;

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
  for (const match of text.matchAll(new RegExp(`\\b${pattern(stem)}`, 'gi'))) {
    yield match.index;
    if (++count === MOST_STRETCHES) break;
  }
  for (let i = 0; i < MOST_STRETCHES && 2 * i * REACH < text.length; i++) yield (2 * i + 1) * REACH;
}

function findLemma(text: string, lemma: string, pos: RegExp): Span | undefined {
  pipeline ??= createPipeline({ columns: ['annotations'] });
  for (const place of likelyPlaces(text, lemma)) {
    const { start, end } = widen(text, { start: place, end: place }, REACH);
    const stretch = text.slice(start, end);
    const token = pipeline
      .analyze(stretch)
      .annotations.find((word) => word.lemma === lemma && pos.test(word.pos));
    if (token)
      return {
        start: start + indexAt(stretch, token.start_char),
        end: start + indexAt(stretch, token.end_char),
      };
  }
  return undefined;
}

/** A use of the topic in a text whose list holds it. `offset` is an entity's `start_char`. */
export function locate(text: string, { column, term }: Topic, offset: number | null): Span | undefined {
  if (offset !== null) {
    const start = indexAt(text, offset);
    if (text.startsWith(term, start)) return { start, end: start + term.length };
  }
  // Lists of lemmas have no offsets, and "be" must be found in "was".
  const pos = LEMMA_COLUMNS.get(column);
  return (pos && findLemma(text, term, pos)) ?? findWritten(text, term);
}
