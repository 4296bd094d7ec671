import { POS } from '../../nlp/universal-tags.js';
import type { GoldText, GoldWord } from './gold-text.js';
import { lineError } from './lines.js';

const PENN_SPELLINGS = new Map(Object.entries({ '(': '-LRB-', ')': '-RRB-' }));

/** Written against the word before them. */
const ATTACHED = /^(?:[.,;:!?%)\]]+|n['’]t|['’](?:s|m|d|re|ve|ll)?)$/i;
const OPENING = /^[([$]$/;

/** One sentence a line, as `word|TAG` pairs. Its text is the words, spaced as people write them. */
export function parseTaggedText(path: string, lines: readonly string[]): GoldText[] {
  const sentences = lines.map((line, index) =>
    (line.match(/\S+/g) ?? []).map((pair) => {
      const bar = pair.lastIndexOf('|');
      if (bar < 1 || bar === pair.length - 1) {
        throw lineError(
          path,
          index,
          `${JSON.stringify(pair.slice(0, 60))} is not a word|TAG pair. Give every word a tag.`,
        );
      }
      return { form: pair.slice(0, bar), tag: pair.slice(bar + 1) };
    }),
  );
  const isUniversal = sentences.every((pairs) => pairs.every(({ tag }) => Object.hasOwn(POS, tag)));
  return sentences
    .filter((pairs) => pairs.length > 0)
    .map((pairs) => {
      let text = '';
      const words = pairs.map(({ form, tag }, i): GoldWord => {
        if (i > 0 && !ATTACHED.test(form) && !OPENING.test(pairs[i - 1].form)) text += ' ';
        text += form;
        const tags = isUniversal ? { pos: tag } : { tag: PENN_SPELLINGS.get(tag) ?? tag };
        return { start: text.length - form.length, end: text.length, ...tags };
      });
      return { text, words };
    });
}
