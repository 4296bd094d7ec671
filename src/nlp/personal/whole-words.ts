import type { LabelledSpan } from '../analysis.js';
import { textAt, textBefore } from './matches.js';

/** With a capital after it, a stop has only lost its space. A file's type is no part of its name. */
const HANDLE = {
  before: /(?<=(@?(?:[\p{L}\d]{1,30}(?:_|\.(?=\p{Ll}))?)?))(?=\p{L})/uy,
  after:
    /(?:[._]?\d{1,8}|(?:_\p{L}|\.(?!(?:jpe?g|png|pdf|docx?|xlsx?|txt|csv|zip)\b)\p{Ll}|\p{Lu})\p{L}{0,30}){0,4}/uy,
};
const CODE = {
  before: /(?<=((?:[A-Z\d][A-Z\d/-]{0,30})?))/y,
  after: /(?:[A-Z\d/-]{0,30}[A-Z\d](?![a-z]))?/y,
};

const REST_OF = new Map(Object.entries({ PERSON: HANDLE, MENTION: HANDLE, ID: CODE }));

/** A span that is part of a longer word takes all of it, since the rest of `jane.doe84` tells as much. */
export function inWholeWords(text: string, { start, end, label }: LabelledSpan): LabelledSpan {
  const rest = REST_OF.get(label);
  if (!rest) return { start, end, label };
  return {
    start: start - textBefore(rest.before, text, start).length,
    end: end + textAt(rest.after, text, end).length,
    label,
  };
}
