export const UNIVERSAL_TAGS = [
  'ADJ', 'ADP', 'ADV', 'AUX', 'CCONJ', 'DET', 'INTJ', 'NOUN', 'NUM',
  'PART', 'PRON', 'PROPN', 'PUNCT', 'SCONJ', 'SYM', 'VERB', 'X',
] as const; // prettier-ignore

export type UniversalTag = (typeof UNIVERSAL_TAGS)[number];

/** Each tag's index in UNIVERSAL_TAGS, which is how an analysed text stores it. */
export const POS = Object.fromEntries(UNIVERSAL_TAGS.map((tag, id) => [tag, id])) as Readonly<
  Record<UniversalTag, number>
>;

/** A set of tags as one bit a tag. */
export function posMask(tags: readonly UniversalTag[]): number {
  return tags.reduce((mask, tag) => mask | (1 << POS[tag]), 0);
}
