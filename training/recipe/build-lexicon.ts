import type { TokenRules } from '../../dist/nlp/language.js';
import { hashText } from '../../dist/nlp/model/hash.js';
import {
  Capitalised,
  CASING_SHIFT,
  Lexicon,
  RANK_SHIFT,
  rankOf,
  UNRANKED,
  VECTOR_BYTES,
  VECTOR_STEP,
  VECTOR_WIDTH,
} from '../../dist/nlp/model/lexicon.js';
import type { IrregularLemmas } from '../../dist/nlp/model/model.js';
import { identityForm, OWN_ROWS } from '../../dist/nlp/model/word-features.js';
import { Gap, Tokenizer } from '../../dist/nlp/tokens/tokenizer.js';
import { Casing, Trait } from '../../dist/nlp/tokens/word.js';
import { irregularForms } from '../../dist/nlp/lang/en/wink.js';

export interface Usage {
  count: number;
  /** Occurrences inside a sentence, by Casing. */
  readonly inside: number[];
}

export function countUsage(
  texts: Iterable<{ text: string; weight: number }>,
  rules: TokenRules,
): Map<string, Usage> {
  const tokenizer = new Tokenizer(rules, Infinity);
  const { vocabulary } = tokenizer;
  const usages = new Map<string, Usage>();
  const usageById: Usage[] = [{ count: 0, inside: [] }];
  for (const { text, weight } of texts) {
    tokenizer.read(text);
    for (const word of vocabulary.words.slice(usageById.length)) {
      const form = identityForm(word);
      const usage = usages.get(form) ?? { count: 0, inside: [0, 0, 0, 0, 0] };
      usages.set(form, usage);
      usageById.push(usage);
    }
    const { ids, gaps } = tokenizer;
    // A text in one letter case, or a title, says nothing of how a word is usually written.
    const words = text.split(/\s+/).slice(1);
    const capitals = words.filter((word) => /^\p{Lu}/u.test(word)).length;
    const showsCasing = capitals > 0 && capitals < 0.6 * words.length;
    for (let i = 0; i < tokenizer.count; i++) {
      usageById[ids[i]].count += weight;
      const followsWord = gaps[i] === Gap.Space && !(vocabulary.traits[ids[i - 1]] & Trait.Mark);
      if (followsWord && showsCasing)
        usageById[ids[i]].inside[vocabulary.traits[ids[i]] & Trait.CasingMask]++;
    }
  }
  return usages;
}

export function howCapitalised(usage: Usage | undefined): Capitalised {
  if (!usage) return Capitalised.Unknown;
  const { inside } = usage;
  const total = inside.reduce((a, b) => a + b) - inside[Casing.None];
  if (total < 3) return Capitalised.Unknown;
  if (inside[Casing.Upper] > 0.6 * total) return Capitalised.Throughout;
  const capitalised = 1 - inside[Casing.Lower] / total;
  return Capitalised.Rarely + [0.03, 0.15, 0.4, 0.7, 0.93].filter((bound) => capitalised > bound).length;
}

/** Standardises each dimension, scales each vector to one length, and rounds to four bits. */
function packVectors(vectors: readonly (readonly number[] | undefined)[]): Uint8Array {
  const present = vectors.filter((vector) => vector !== undefined);
  const average = (value: (vector: readonly number[]) => number): number =>
    present.reduce((sum, vector) => sum + value(vector), 0) / present.length;
  const means = Array.from({ length: VECTOR_WIDTH }, (_, i) => average((vector) => vector[i]));
  const deviations = means.map((mean, i) => Math.sqrt(average((vector) => (vector[i] - mean) ** 2)));
  const packed = new Uint8Array(vectors.length * VECTOR_BYTES);
  vectors.forEach((vector, rank) => {
    const standard = means.map((mean, i) => (vector ? (vector[i] - mean) / deviations[i] : 0));
    const size = Math.hypot(...standard) / Math.sqrt(VECTOR_WIDTH) || 1;
    standard.forEach((value, i) => {
      const level = Math.min(15, Math.max(0, Math.round(value / size / VECTOR_STEP + 7.5)));
      packed[rank * VECTOR_BYTES + (i >> 1)] |= level << (4 * (i & 1));
    });
  });
  return packed;
}

/** The commonest words of the training texts come first and get feature rows of their own. */
export function buildLexicon(
  usages: ReadonlyMap<string, Usage>,
  facts: ReadonlyMap<string, number>,
  vectors: ReadonlyMap<string, readonly number[]>,
  mostVectors: number,
  habitOf = (form: string): Capitalised => howCapitalised(usages.get(form)),
): Lexicon {
  const byCount = [...usages].sort((a, b) => b[1].count - a[1].count);
  const repeated = byCount.filter(([, { count }]) => count >= 3).map(([form]) => form);
  const withVector = [...repeated, ...vectors.keys()].filter((form) => vectors.has(form));
  const ranked = [...new Set([...repeated.slice(0, OWN_ROWS), ...withVector])].slice(0, mostVectors);
  const ranks = new Map(ranked.map((form, rank) => [form, rank]));
  const entries = new Map<number, number>();
  for (const form of new Set([...ranked, ...repeated, ...facts.keys()])) {
    const entry =
      ((ranks.get(form) ?? UNRANKED) << RANK_SHIFT) |
      (habitOf(form) << CASING_SHIFT) |
      (facts.get(form) ?? 0);
    // Of two words with one hash, the commoner stays.
    if (!entries.has(hashText(form))) entries.set(hashText(form), entry);
  }
  const keys = Uint32Array.from(entries.keys()).sort();
  const packed = packVectors(ranked.map((form) => vectors.get(form)));
  return new Lexicon(
    keys,
    Int32Array.from(keys, (key) => entries.get(key) ?? 0),
    packed,
  );
}

/** WordNet's irregular forms, without those too rare to have a vector. */
export function buildIrregularLemmas(lexicon: Lexicon): IrregularLemmas {
  const inUse = (kind: Parameters<typeof irregularForms>[0]): [string, string][] =>
    irregularForms(kind).filter(([form]) => rankOf(lexicon.lookUp(form)) !== UNRANKED);
  return { noun: inUse('noun'), verb: inUse('verb'), degree: inUse('adjective') };
}
