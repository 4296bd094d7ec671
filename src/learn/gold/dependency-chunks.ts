export interface ParsedWord {
  readonly pos: string;
  readonly tag: string;
  /** The index of the word's head, or -1 for the root. */
  readonly head: number;
  readonly relation: string;
}

const NOMINALS = new Set(['NOUN', 'PROPN', 'PRON']);
const PREMODIFIERS = new Set(['det', 'det:predet', 'amod', 'compound', 'nummod', 'nmod:poss', 'nmod:desc']);

/** A nominal in one of these relations is part of another chunk, or no argument at all. */
const NEVER_HEADS = new Set([
  ...['compound', 'flat', 'fixed', 'goeswith', 'amod', 'nummod', 'det', 'nmod:poss', 'nmod:desc'],
  ...['obl', 'nmod'].flatMap((relation) =>
    ['unmarked', 'tmod', 'npmod'].map((kind) => `${relation}:${kind}`),
  ),
  ...['vocative', 'discourse', 'list', 'dep', 'reparandum'],
]);

const NAME_PARTS = new Set(['flat', 'flat:name', 'goeswith']);

/** Whether most adjectives stand after their noun, as in French. A chunk then includes them. */
export function adjectivesFollow(trees: readonly (readonly ParsedWord[])[]): boolean {
  let lead = 0;
  for (const words of trees)
    words.forEach(({ head, relation }, i) => (lead += relation === 'amod' ? Math.sign(i - head) : 0));
  return lead > 0;
}

/** The base noun phrases of a parsed sentence, as indexes of their first and last words. */
export function chunksOfTree(words: readonly ParsedWord[], takesLaterAdjectives = false): [number, number][] {
  // Dependents to the left of a word are final by the time the loop reaches it.
  const leftEdge = words.map((_, i) => i);
  const first = [...leftEdge];
  const last = [...leftEdge];
  words.forEach(({ head, pos, relation }, i) => {
    if (head > i && pos !== 'PUNCT') leftEdge[head] = Math.min(leftEdge[head], leftEdge[i]);
    if (head > i && PREMODIFIERS.has(relation)) first[head] = Math.min(first[head], leftEdge[i]);
    const trails = NAME_PARTS.has(relation) || (takesLaterAdjectives && relation === 'amod');
    if (head >= 0 && trails) last[head] = Math.max(last[head], i);
  });
  const headsChunk = ({ pos, tag, head, relation }: ParsedWord): boolean =>
    NOMINALS.has(pos) &&
    tag !== 'EX' &&
    !NEVER_HEADS.has(relation) &&
    !(relation === 'conj' && NEVER_HEADS.has(words[head]?.relation));
  const candidates = words.flatMap((word, i): [number, number][] =>
    headsChunk(word) ? [[first[i], last[i]]] : [],
  );
  let covered = -1;
  return candidates
    .sort((a, b) => a[0] - b[0] || b[1] - a[1])
    .filter(([start, end]) => start > covered && (covered = end) >= 0);
}
