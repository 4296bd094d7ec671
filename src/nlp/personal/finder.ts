import type { LabelledSpan } from '../analysis.js';
import type { PersonalRules } from '../language.js';
import { FACT } from '../model/lexicon.js';
import { findCards, findIbans } from './bank-numbers.js';
import { findBareNumbers } from './bare-numbers.js';
import { isChosen } from './labels.js';
import { findHomeFolders, findKeys, findNetworkAddresses } from './machine-data.js';
import { merged } from './merge.js';
import { Repeats } from './repeats.js';
import { inWholeWords } from './whole-words.js';
import type { WordFacts } from './word-facts.js';

/** A text, or a piece of its markup, and what the model made of it. */
export interface Reading {
  readonly text: string;
  readonly entities: readonly LabelledSpan[];
  /** Words that the model only suspects of being names. */
  readonly suspects: readonly LabelledSpan[];
  /** Moves spans of `text` to the stored text. */
  stored(spans: LabelledSpan[]): LabelledSpan[];
}

/** What these hold has no other meaning: the last digits of an IBAN are no date. */
const EXCLUSIVE = new Set(['CARD', 'IBAN', 'IP', 'ID', 'PHONE', 'SECRET', 'DATE']);

const SPELLED_LABELS = new Set(['EMAIL', 'URL', 'MENTION']);

/** The same text, unit for unit, with the spaces, dashes and digits of word processors made plain. */
function plainly(text: string): string {
  return text.replace(
    /[\u00A0\u2007\u2009\u202F‐‑‒−０-９]|–(?<=\d–)(?=\d{1,9}–\d)|–(?<=\d–\d{1,9}–)(?=\d)/g,
    (char) => (/\s/.test(char) ? ' ' : char >= '０' ? char.normalize('NFKC') : '-'),
  );
}

/** The same text with each element written as a field, so that `<pin>1234</pin>` reads ` pin:1234`. */
function asFields(text: string): string {
  return text.replace(/<(\/?)([\w:.-]{1,60})>/g, (tag, closes: string, name: string) =>
    closes || name.length < 3 ? '\n'.repeat(tag.length) : ` ${name}:`,
  );
}

/** The spans without those that lie wholly in exclusive ones before them. */
function withoutMisreadings(text: string, spans: LabelledSpan[]): LabelledSpan[] {
  if (spans.length < 2) return spans;
  const claimed = new Uint8Array(text.length);
  return spans.filter(({ start, end, label }) => {
    let at = start;
    while (at < end && (claimed[at] || ' ,./-'.includes(text[at]))) at++;
    if (at === end) return false;
    if (EXCLUSIVE.has(label)) claimed.fill(1, start, end);
    return true;
  });
}

/** Gathers what the model and the rules find, and keeps the chosen labels. */
export class PersonalDataFinder {
  constructor(
    private readonly rules: PersonalRules,
    private readonly facts: WordFacts,
    private readonly chosen: readonly string[],
  ) {}

  /** The spans of the stored text, in order and apart. */
  find(stored: string, readings: readonly Reading[]): LabelledSpan[] {
    const repeats = new Repeats(this.facts);
    const keep = (text: string, spans: LabelledSpan[]): LabelledSpan[] => {
      const kept = spans.filter(({ label }) => isChosen(label, this.chosen));
      for (const span of kept) repeats.learn(text, span);
      return kept.map((span) => inWholeWords(text, span));
    };
    const found = readings.map((reading) => reading.stored(keep(reading.text, this.#findIn(reading))));
    if (stored.includes('</')) {
      const fields = asFields(stored);
      found.unshift(keep(fields, [...this.rules.announced(fields), ...this.rules.namesInFields(fields)]));
    }
    for (const reading of readings)
      found.push(reading.stored(repeats.find(reading.text).map((span) => inWholeWords(reading.text, span))));
    return merged(stored, found.flat());
  }

  /** The surest first. */
  #findIn({ text: written, entities, suspects }: Reading): LabelledSpan[] {
    const { rules } = this;
    const text = plainly(written);
    const hasDigit = /\d/.test(text);
    const ifDigits = (find: () => LabelledSpan[][]): LabelledSpan[] => (hasDigit ? find().flat() : []);
    const spelled = [
      entities.filter(({ label }) => SPELLED_LABELS.has(label)),
      ifDigits(() => [
        findKeys(text),
        findIbans(text),
        findCards(text),
        findNetworkAddresses(text),
        rules.addresses(text, entities),
      ]),
      rules.announced(text),
      ifDigits(() => [
        rules.dates(text),
        findBareNumbers(text, (start, end) => rules.explainsNumber(text, start, end)),
      ]),
      findHomeFolders(text),
    ].flat();
    const named = entities.filter(({ label }) => !SPELLED_LABELS.has(label));
    const guesses = new Set([...named, ...suspects.filter((suspect) => this.#mayBeName(text, suspect))]);
    const kept = withoutMisreadings(text, [...spelled, ...guesses]);
    const sure = kept.filter((span) => !guesses.has(span));
    return sure.concat(rules.names(text, kept.slice(sure.length)));
  }

  #mayBeName(text: string, { start, end, label }: LabelledSpan): boolean {
    const word = text.slice(start, end);
    return (
      !this.facts.isOrdinary(word) ||
      (label === 'PERSON' && this.facts.has(word, FACT.givenName) && /\p{Lu}./u.test(word))
    );
  }
}
