import type { LabelledSpan } from '../../../analysis.js';
import { FACT } from '../../../model/lexicon.js';
import { readAtMatches, textBefore } from '../../../personal/matches.js';
import type { WordFacts } from '../../../personal/word-facts.js';

const spelled = (word: string): string => String.raw`(?: ?[\[({]${word}[\])}] ?| ${word} )`;
const DOT = String.raw`(?:${spelled('dot')}|\.)`;
const LABEL = String.raw`[\w+-]{1,40}`;

const HOST = new RegExp(
  String.raw`(?:${spelled('at')}| @ |@ |@(?=${LABEL} ))(?:${LABEL}${DOT}){1,3}(?:com|org|net|edu|gov|uk|io|de|fr)\b`,
  'gi',
);
const MAILBOX = new RegExp(String.raw`(?<=((?:${LABEL}${DOT}){0,3}${LABEL}))`, 'iy');

/** Addresses written so that no program should find them: `jo [at] example [dot] org`. */
export function findSpelledOutEmails(text: string, facts: WordFacts): LabelledSpan[] {
  return readAtMatches(text, HOST, ({ index, 0: host }, end) => {
    const mailbox = textBefore(MAILBOX, text, index);
    if (!mailbox || facts.has(mailbox, FACT.stopWord)) return undefined;
    // "Order at example.com" is no address.
    const isDisguised = /\bdot\b|[[({]/i.test(host);
    const looksLikeMail =
      !facts.isOrdinary(mailbox) && /[\d._]|mail|yahoo|outlook/i.test(mailbox + host.split('.')[0]);
    return isDisguised || looksLikeMail ? { start: index - mailbox.length, end, label: 'EMAIL' } : undefined;
  });
}
