/** Frequent in any English prose, and not common words in the languages nearest to it. */
const ENGLISH_WORDS = new Set(
  `the and of to that it you for with this have has had not are be been but they we my your our their his she at from
   or by can would what which there how when very just about out up if were did does its than then some any`.split(
    /\s+/,
  ),
);

const FEWEST_LETTERS = 200;

/** English prose is above 20%, terse reviews and headlines are near 10%, and other languages are under 3%. */
const LEAST_SHARE = 0.05;

/** True also when there is too little text to tell. */
export function looksEnglish(texts: readonly string[]): boolean {
  const words =
    texts
      .join(' ')
      .toLowerCase()
      .match(/\p{L}+/gu) ?? [];
  if (words.join('').length < FEWEST_LETTERS) return true;
  return words.filter((word) => ENGLISH_WORDS.has(word)).length / words.length >= LEAST_SHARE;
}
