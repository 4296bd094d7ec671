// Made-up messages from customers, since the corpora have no greetings, signatures, addresses or orders to someone.
// The patterns in training/languages/messages/ are model-written and model-labelled. A line is one pattern:
// `(a|b)` is a choice, `word/TAG` teaches a tag, `<LABEL words>` is an entity, `{slot}` is filled, and `\n` breaks the line.
// A line `{slot} = pattern` defines a slot.
import { existsSync, readFileSync } from 'node:fs';
import type { GoldWord } from '../../../dist/learn/gold/gold-text.js';
import type { TeachingSpan } from '../../../dist/learn/train/examples.js';
import type { Random } from '../../../dist/learn/train/random.js';
import type { ListedName, TeachingText } from '../name-swaps.js';
import { readPeopleNames } from '../word-lists.js';
import type { Step } from './plan.js';

/** Its words are given by their last characters, since only the tokenizer knows where they start. */
export interface Message extends TeachingText {
  readonly words: readonly GoldWord[];
}

/** In these, `9` is any digit and `A` any capital. */
const SHAPES: Readonly<Record<string, readonly string[]>> = {
  house: ['9', '99', '99', '199', '99a'],
  postcode: ['99999', '99999', '9999'],
  phone: ['0999 9999999', '+99 999 999999', '09 99 99 99 99', '999 999 999', '0999/999999', '0999999999'],
  code: ['999999', 'AA-99999', 'A9999999', '999-9999999', '99999999A', 'AA999999999AA', '9999', 'AAA9AA99'],
  iban: ['AA99 9999 9999 9999 9999 99', 'AA99999999999999999999', 'AA99 9999 9999 9999 9999 9999 999'],
};

function slotsOf(step: Step, names: readonly ListedName[], random: Random): Map<string, () => string> {
  const named = (label: string): (() => string) => {
    const fitting = names.filter(({ name, labels }) => labels.join() === label && /^[\p{L} -]+$/u.test(name));
    return () => `<${label} ${random.pick(fitting).name}>`;
  };
  const everyone = readPeopleNames(step.packages);
  const locals = everyone.filter(({ locale }) => locale.startsWith(step.language.code));
  const someone = (...parts: ('given' | 'family')[]): string => {
    const people = random.pick(locals.length > 0 && random.chance(0.7) ? locals : everyone);
    return `<PERSON ${parts.map((part) => random.pick(people[part])).join(' ')}>`;
  };
  const filled = (shape: string): string =>
    shape.replace(/[9A]/g, (sign) => random.pick([...(sign === '9' ? '0123456789' : 'ABCDEFHLRSTX')]));
  return new Map([
    ['given', () => someone('given')],
    ['family', () => someone('family')],
    ['person', () => someone('given', 'family')],
    ['org', named('ORG')],
    ['town', named('GPE')],
    ...Object.entries(SHAPES).map(([slot, shapes]) => [slot, () => filled(random.pick(shapes))] as const),
  ]);
}

function chosen(pattern: string, random: Random): string {
  const next = pattern.replace(/\(([^()]*)\)/g, (_, choices: string) => random.pick(choices.split('|')));
  return next === pattern ? pattern : chosen(next, random);
}

function withoutMarkup(marked: string): Message {
  const [words, spans]: [GoldWord[], TeachingSpan[]] = [[], []];
  let text = '';
  for (const [whole, pos, label, name] of marked.matchAll(/\/([A-Z]{3,5})|<([A-Z]+) ([^>]+)>|[^]/g)) {
    if (pos) words.push({ start: text.length - 1, end: text.length, pos });
    else if (label) {
      spans.push({ start: text.length, end: text.length + name.length, labels: [label] });
      for (const { 0: word, index } of label === 'FAC' ? [] : name.matchAll(/\p{Lu}\p{L}+/gu))
        words.push({
          start: text.length + index + word.length - 1,
          end: text.length + index + word.length,
          pos: 'PROPN',
        });
      text += name;
    } else text += whole;
  }
  return { text, words, spans };
}

/** None for a language that has no patterns. */
export function makeMessages(
  step: Step,
  names: readonly ListedName[],
  count: number,
  random: Random,
): Message[] {
  const file = `training/languages/messages/${step.language.code}.txt`;
  if (!existsSync(file)) return [];
  const slots = slotsOf(step, names, random);
  const patterns: string[] = [];
  for (const line of readFileSync(file, 'utf8').trim().split('\n')) {
    const [, slot, pattern] = /^\{(\w+)\} = (.*)/.exec(line) ?? [];
    if (slot) slots.set(slot, () => chosen(pattern, random));
    else patterns.push(line.replaceAll('\\n', '\n'));
  }
  return Array.from({ length: count }, () =>
    withoutMarkup(
      chosen(random.pick(patterns), random).replace(/\{(\w+)\}/g, (_, slot: string) => slots.get(slot)!()),
    ),
  );
}
