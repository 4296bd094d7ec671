// Writes the lexicon and the rules for lemmas, as a model without a network.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { GoldText } from '../../../dist/learn/gold/gold-text.js';
import { hashText } from '../../../dist/nlp/model/hash.js';
import { WordClass } from '../../../dist/nlp/model/lemma-rules.js';
import {
  Capitalised,
  FACT,
  Lexicon,
  rankOf,
  UNKNOWN,
  UNRANKED,
  VECTOR_WIDTH,
} from '../../../dist/nlp/model/lexicon.js';
import { encodeModel } from '../../../dist/nlp/model/model-file.js';
import { words } from '../../../dist/nlp/word-set.js';
import { writeWholeFile } from '../../../dist/write-file.js';
import { buildLexicon, countUsage, howCapitalised } from '../build-lexicon.js';
import { addFact, addNameFacts, readPeopleNames, readPlaces } from '../word-lists.js';
import { readLines, readTreebanks, withoutAccents } from './corpora.js';
import { type Dictionary, dictionaryOf, normalOf, readParadigms, withTreebankLemmas } from './dictionary.js';
import { learnLemmaRules } from './lemma-rules.js';
import { readStep } from './plan.js';

const FACT_OF = {
  [WordClass.Noun]: FACT.noun,
  [WordClass.Verb]: FACT.verb,
  [WordClass.Adjective]: FACT.adjective,
};
const SMALL_WORD_TAGS = ['DET', 'PRON', 'ADP', 'CCONJ', 'SCONJ', 'AUX', 'PART'];

/** A lemma that the texts lack is kept up to this length. Longer ones are mostly compounds. */
const LONGEST_UNUSED_LEMMA = 9;
const LABELLED_WEIGHT = 0.9;
const PLAINLY_SPELLED = 30_000;

const step = await readStep();
const { language, plan, work, packages } = step;

/** The words that the treebanks mostly give one of these tags. */
function mostlyTagged(treebanks: readonly GoldText[], tags: readonly string[], least: number): string[] {
  const leads = new Map<string, number>();
  for (const { text, words: tagged = [] } of treebanks) {
    for (const { start, end, pos = '' } of tagged) {
      const form = normalOf(text.slice(start, end));
      leads.set(form, (leads.get(form) ?? 0) + (tags.includes(pos) ? 1 : -1));
    }
  }
  return [...leads].filter(([form, lead]) => lead >= least && /\p{L}/u.test(form)).map(([form]) => form);
}

function readVectors(): Map<string, number[]> {
  const forms = JSON.parse(readFileSync(join(work, 'vectors.json'), 'utf8')) as string[];
  const numbers = new Float32Array(new Uint8Array(readFileSync(join(work, 'vectors.f32'))).buffer);
  return new Map(
    forms.map((form, at) => [form, [...numbers.subarray(at * VECTOR_WIDTH, (at + 1) * VECTOR_WIDTH)]]),
  );
}

const treebanks = readTreebanks(step);
const lines = Array.from(readLines(step), ({ text, isLabelled }) => ({
  text,
  weight: isLabelled ? LABELLED_WEIGHT : 1,
}));
const usages = countUsage(lines, language.tokens);
const vectors = readVectors();
const paradigms = readParadigms(step);
const dictionary = dictionaryOf(paradigms, step);

// Where nouns have capitals the dictionary lists names among them, and a name has no form but its genitive.
const commonNouns = new Set(mostlyTagged(treebanks, ['NOUN'], 2));
for (const [lemma, forms] of plan.capitalisesNouns ? paradigms : [])
  if ([...forms].some((form) => !/^(?:s|'|’)?$/.test(form.slice(lemma.length)) || !form.startsWith(lemma)))
    commonNouns.add(normalOf(lemma));

const facts = new Map<string, number>();
const isInUse = (form: string): boolean => (usages.get(form)?.count ?? 0) >= 1 || vectors.has(form);
for (const [wordClass, table] of dictionary) {
  for (const [form, lemma] of table) {
    if (plan.capitalisesNouns && wordClass === WordClass.Noun && !commonNouns.has(lemma)) continue;
    if (isInUse(form)) addFact(facts, FACT_OF[wordClass], [form, lemma]);
    else if (lemma.length <= LONGEST_UNUSED_LEMMA) addFact(facts, FACT_OF[wordClass], [lemma]);
  }
}
addFact(facts, FACT.adverb, mostlyTagged(treebanks, ['ADV'], 3));
addFact(facts, FACT.stopWord, [...mostlyTagged(treebanks, SMALL_WORD_TAGS, 3), ...words(plan.stopWords)]);
addNameFacts(facts, packages);
addFact(
  facts,
  FACT.givenName,
  readPeopleNames(packages).flatMap(({ locale, given }) => (locale.startsWith(language.code) ? given : [])),
);
addFact(
  facts,
  FACT.town,
  readPlaces(packages).flatMap(({ name, country }) =>
    plan.countries.includes(country) && !facts.has(normalOf(name)) ? [name] : [],
  ),
);

/** A capital that every noun has shows neither a name nor the start of a sentence. */
function habitOf(form: string): Capitalised {
  const habit = howCapitalised(usages.get(form));
  const isNoun = plan.capitalisesNouns && (facts.get(form) ?? 0) & FACT.noun;
  return isNoun &&
    habit !== Capitalised.Throughout &&
    (habit === Capitalised.Unknown || habit > Capitalised.Often)
    ? Capitalised.Often
    : habit;
}

/** People in a hurry leave accents out, so a common word is known by its plain spelling too, if no other word has that. */
function withPlainSpellings(lexicon: Lexicon): Lexicon {
  const entries = new Map(Array.from(lexicon.keys, (key, at) => [key, lexicon.entries[at]]));
  for (const form of [...vectors.keys()].slice(0, PLAINLY_SPELLED)) {
    const key = hashText(withoutAccents(form));
    if (rankOf(entries.get(key) ?? UNKNOWN) === UNRANKED) entries.set(key, lexicon.lookUp(form));
  }
  const keys = Uint32Array.from(entries.keys()).sort();
  return new Lexicon(
    keys,
    Int32Array.from(keys, (key) => entries.get(key)!),
    lexicon.vectors,
  );
}

/** The same for lemmas: « recu » is « recevoir ». */
function withPlainForms(tables: Dictionary): Dictionary {
  for (const table of tables.values())
    for (const [form, lemma] of [...table])
      if ((usages.get(form)?.count ?? 0) >= 3 && !table.has(withoutAccents(form)))
        table.set(withoutAccents(form), lemma);
  return tables;
}

/** The dictionary lacks many nouns that only look like plurals, such as « colis ». The texts hardly have their singulars. */
function withInvariableNouns(tables: Dictionary): Dictionary {
  const nouns = tables.get(WordClass.Noun)!;
  for (const [form, usage] of plan.capitalisesNouns ? [] : usages) {
    if (!/\p{L}{3}[sx]$/u.test(form) || usage.count < 3 || howCapitalised(usage) > Capitalised.Often)
      continue;
    const singulars = [form.slice(0, -1), form.replace(/e?[sx]$/, '')];
    const isAttested = (word: string): boolean =>
      paradigms.has(word) || (usages.get(word)?.count ?? 0) > usage.count / 5;
    if ([...tables.values()].every((table) => !table.has(form)) && !singulars.some(isAttested))
      nouns.set(form, form);
  }
  return tables;
}

const lemmas = withPlainForms(withInvariableNouns(withTreebankLemmas(dictionary, treebanks)));
const model = {
  language,
  addedColumns: [],
  lexicon: withPlainSpellings(buildLexicon(usages, facts, vectors, plan.mostVectors, habitOf)),
  irregularLemmas: { noun: [], verb: [], degree: [] },
  networks: [],
  parts: { lemmas: learnLemmaRules(lemmas) },
};
writeWholeFile(join(work, 'lexicon.model'), encodeModel(model));
console.error(
  `${model.lexicon.keys.length} words, ${model.parts.lemmas.arrays.keys.length} rules for lemmas`,
);
