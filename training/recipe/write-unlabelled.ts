// Chooses the passages that the teacher labels: `write-unlabelled.js DATA WORK_FOLDER`.
import { join } from 'node:path';
import { Random } from '../../dist/learn/train/random.js';
import { readModel } from '../../dist/nlp/model/model-file.js';
import { Reader } from '../../dist/nlp/reader.js';
import { Gap } from '../../dist/nlp/tokens/tokenizer.js';
import { Casing, Trait } from '../../dist/nlp/tokens/word.js';
import { trainingRecords } from './corpora.js';
import { UNLABELLED } from './mixture.js';
import { type Passage, writePassages } from './passage-files.js';

const [SHORTEST, LONGEST] = [30, 130];

/** Of a corpus, this many times as much is read as is taken. */
const CHOICE = 3;

/** A capitalised word is most likely a name, of which the model cannot know too many. */
const CAPITAL_WORTH = 2;

const [data, work] = process.argv.slice(2);
const { language, lexicon } = readModel(join(work, 'lexicon.model'));
const reader = new Reader(language, lexicon, { maxWords: Infinity });
const { tokens } = reader;
const random = new Random(1);

interface Candidate extends Passage {
  readonly ids: readonly number[];
}

/** The text in passages of whole sentences, as far as they can be told without a model. */
function* passagesOf(text: string): Generator<Candidate> {
  reader.read(text.toWellFormed());
  const goesOn = new Set(reader.goesOn);
  for (let first = 0, next = 1; next <= tokens.count; next++) {
    const isBreak =
      next === tokens.count ||
      (next - first >= SHORTEST &&
        (tokens.gaps[next] >= Gap.Paragraph ||
          (tokens.trait(next - 1) & Trait.EndsSentence &&
            tokens.gaps[next] !== Gap.None &&
            !goesOn.has(next))));
    if (!isBreak) continue;
    const ids = [...tokens.ids.subarray(first, next)];
    const gaps = Array.from(tokens.gaps.subarray(first, next), (gap) => (gap === Gap.Break ? Gap.Line : gap));
    if (ids.length <= LONGEST) yield { ids, gaps, words: ids.map((id) => tokens.vocabulary.words[id].text) };
    first = next;
  }
}

const timesChosen = new Map<number, number>();

/** How much of the passage is words that were seldom chosen before. */
function novelty({ ids }: Candidate): number {
  const worth = ids.map((id) => {
    const trait = tokens.vocabulary.traits[id];
    if (trait & Trait.Redaction) return -0.5;
    if (trait & (Trait.Address | Trait.HasDigit)) return 0;
    return (
      Math.min(1, 3 / ((timesChosen.get(id) ?? 0) + 1)) *
      ((trait & Trait.CasingMask) === Casing.Lower ? 1 : CAPITAL_WORTH)
    );
  });
  return worth.reduce((a, b) => a + b) / ids.length;
}

const chosen: Passage[] = [];
for (const [corpus, thousands] of Object.entries(UNLABELLED)) {
  const texts = [...trainingRecords(data, corpus)].flatMap(({ text, title }) =>
    title ? [text, title] : text,
  );
  // One corpus has this in place of names.
  const all = [...new Set(texts)]
    .filter((text) => !text.includes('[NAME]'))
    .flatMap((text) => [...passagesOf(text)]);
  random.shuffle(all);
  const available = all.reduce((sum, { ids }) => sum + ids.length, 0);
  const group = Math.max(1, Math.min(CHOICE, Math.floor(available / (1000 * thousands))));
  for (let first = 0, taken = 0; first < all.length && taken < 1000 * thousands; first += group) {
    const { ids, words, gaps } = all
      .slice(first, first + group)
      .reduce((a, b) => (novelty(b) > novelty(a) ? b : a));
    for (const id of ids) timesChosen.set(id, (timesChosen.get(id) ?? 0) + 1);
    chosen.push({ words, gaps });
    taken += ids.length;
  }
}
random.shuffle(chosen);
writePassages(join(work, 'unlabelled.jsonl.gz'), chosen);
