// How the model of a language other than English is made. Each has a file in plans/, under its code.
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import type { GoldText } from '../../../dist/learn/gold/gold-text.js';
import type { Source } from '../../../dist/learn/train/schedule.js';
import { LANGUAGES } from '../../../dist/nlp/lang/index.js';
import type { Language } from '../../../dist/nlp/language.js';
import type { WordClass } from '../../../dist/nlp/model/lemma-rules.js';

type Shares = Source['shares'];

/** A form and its lemma, as a word of one class. */
export type Reading = readonly [WordClass, form: string, lemma: string];

export interface Plan {
  /** By file, its share of the tagger's tokens and of the parser's, at the start and at the end of training. */
  readonly treebanks: Readonly<Record<string, { tagger: Shares; parser: Shares }>>;
  /** One that `isPatchy` misses names, so that only the labels of those it has are learned. */
  readonly entityCorpora: Readonly<Record<string, { tagger: Shares; isPatchy?: boolean }>>;
  /** As many as fit in 10 MB beside the rest. */
  readonly mostVectors: number;
  /** Where it is spoken, by ISO 3166 code. Even the small towns of these are known. */
  readonly countries: readonly string[];
  /** What tells a natural place, and one that was built, from a town or a country. */
  readonly naturalPlace: RegExp;
  readonly builtPlace: RegExp;
  /** Besides the words that the treebanks show to be articles, pronouns and the like. */
  readonly stopWords: string;
  /** The forms that make a clause a relative one, where a treebank does not say so. */
  readonly relativePronouns: string;
  readonly capitalisesNouns?: boolean;
  /** In a treebank, white space that no writer puts there. */
  readonly straySpaces?: RegExp;
  /** A treebank's text with its known slips put right. */
  mended?(gold: GoldText): GoldText;
  /** The dictionary has no word classes, so they are told from a lemma and all its forms. */
  readingsOf(lemma: string, forms: ReadonlySet<string>): Reading[];
}

export interface Step {
  readonly language: Language;
  readonly plan: Plan;
  /** The language's own folders of corpora and of results, and the one with training/package.json installed. */
  readonly data: string;
  readonly work: string;
  readonly packages: string;
  readonly tokens?: number;
  readonly seed: number;
}

/** Every step takes `DATA WORK_FOLDER PACKAGES CODE [--tokens N] [--seed N]`. */
export async function readStep(): Promise<Step> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { tokens: { type: 'string' }, seed: { type: 'string', default: '1' } },
  });
  const [data, work, packages, code] = positionals;
  const language = LANGUAGES.get(code);
  if (!language) throw new Error(`src/nlp/lang/index.ts has no language "${code}".`);
  const { plan } = (await import(`./plans/${code}.js`)) as { plan: Plan };
  const tokens = values.tokens === undefined ? undefined : Number(values.tokens);
  return { language, plan, data: join(data, code), work, packages, tokens, seed: Number(values.seed) };
}
