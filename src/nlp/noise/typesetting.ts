import { FACT, type Lexicon, rankOf, UNRANKED } from '../model/lexicon.js';
import type { Rewriting } from './rewriting.js';

const LINE_END = String.raw`[ \t]{0,3}(?:\r\n|[\r\n])[ \t]{0,20}`;
const ARTEFACT = new RegExp(
  [
    String.raw`[\uFB00-\uFB06]`,
    String.raw`[\u0300-\u036F]{1,4}(?<=\p{L}[\u0300-\u036F]{1,4})`,
    // Other scripts spell with the joiners.
    String.raw`[\u00AD\u200B-\u200D\u2060\uFEFF]{1,4}(?<=\p{Script=Latin}.{1,4})(?=\p{L})`,
    String.raw`[-‐\u00AD](?<=\p{L}.)${LINE_END}(?=\p{L})`,
    // Mail programs pad with these.
    String.raw`[\u034F\u200B-\u200D\u2060](?<=(?:^|\s).)`,
  ].join('|'),
  'gu',
);
const LAST_WORD = /\p{L}+$/u;
const FIRST_WORD = /^\p{L}+/u;
const LONGEST_PART = 30;

/** Commoner words than this are words, whether or not the dictionary has their form. */
const COMMON_RANK = 20_000;
const IN_DICTIONARY = FACT.noun | FACT.verb | FACT.adjective | FACT.adverb | FACT.stopWord;

/** What a hyphen and the line break after it stand for: nothing, the hyphen alone, or themselves. */
function acrossLines(text: string, start: number, end: number, lexicon: Lexicon): string | undefined {
  if (text[start] === '\u00AD') return '';
  const left = LAST_WORD.exec(text.slice(Math.max(0, start - LONGEST_PART), start))?.[0] ?? '';
  const right = FIRST_WORD.exec(text.slice(end, end + LONGEST_PART))?.[0] ?? '';
  // "Thanks-" may stand above a name.
  if (/^\p{Lu}/u.test(right) && (/\p{Ll}/u.test(left) || /\p{Ll}/u.test(right))) return undefined;
  const isListed = (normal: string): boolean => {
    const entry = lexicon.lookUp(normal);
    return (entry & IN_DICTIONARY) !== 0 || rankOf(entry) < COMMON_RANK;
  };
  // The dictionary has no inflected forms, but they are a few letters longer than one that it has.
  const isWord = (letters: string): boolean => {
    const normal = letters.normalize('NFKC').toLowerCase();
    const isInUse = rankOf(lexicon.lookUp(normal)) !== UNRANKED;
    return (
      isListed(normal) ||
      (isInUse && normal.length > 5 && [1, 2, 3].some((cut) => isListed(normal.slice(0, -cut))))
    );
  };
  return !isWord(left + right) && isWord(left) && isWord(right) ? '-' : '';
}

/** Undoes what typesetting does to words: ligatures, loose accents, invisible marks and breaks at the end of a line. */
export function undoTypesetting(rewriting: Rewriting, lexicon: Lexicon): void {
  const text = rewriting.before;
  let done = 0;
  for (const { 0: written, index } of text.matchAll(ARTEFACT)) {
    const end = index + written.length;
    if (/^[\u0300-\u036F]/.test(written) && index > done) {
      const composed = text.slice(index - 1, end).normalize('NFC');
      if (composed.length > 1) continue;
      rewriting.replace(index - 1, end, composed);
    } else if (/[\r\n]/.test(written)) {
      const meant = acrossLines(text, index, end, lexicon);
      if (meant === undefined) continue;
      if (meant) rewriting.replace(index + 1, end, '');
      else rewriting.replace(index, end, '');
    } else if (written >= '\uFB00' && written <= '\uFB06')
      rewriting.replace(index, end, written.normalize('NFKC'));
    else if (!/^[\u0300-\u036F]/.test(written)) rewriting.replace(index, end, '');
    done = end;
  }
}
