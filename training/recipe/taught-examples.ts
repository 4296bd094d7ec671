import { type Example, ExampleBuilder } from '../../dist/learn/train/examples.js';
import { NO_TARGET } from '../../dist/learn/train/objective.js';
import { Place } from '../../dist/nlp/model/spans.js';
import type { Reader } from '../../dist/nlp/reader.js';
import type { Objectives } from './objectives.js';
import { type Passage, readTaught } from './passage-files.js';

type Guess = readonly [best: number, second: number, doubtPercent: number];

/** A line written by training/teacher/label.py. */
interface TaughtPassage extends Passage {
  readonly guesses: Record<keyof Objectives, readonly Guess[]>;
}

const WHITE_SPACE = ['', ' ', '\n', '\n\n'];

/** A word's label is taught if it has at least this chance, in per cent, of being part of an entity. */
const LEAST_ENTITY_CHANCE = 25;

function exampleOf(
  { words, gaps, guesses }: TaughtPassage,
  reader: Reader,
  objectives: Objectives,
): Example[] {
  let text = '';
  const spans = words.map((word, index) => {
    text += (index > 0 ? WHITE_SPACE[gaps[index]] : '') + word;
    return { start: text.length - word.length, end: text.length, index };
  });
  const builder = new ExampleBuilder(reader, text);
  for (const [name, objective] of Object.entries(objectives)) {
    builder.addWords(objective, spans, ({ index }) => {
      const [place, , placeDoubt] = guesses.entity[index];
      if (name === 'label' && place === Place.Outside && placeDoubt < LEAST_ENTITY_CHANCE) return NO_TARGET;
      const [best, second, doubt] = guesses[name as keyof Objectives][index];
      return objective.blend(best, second, doubt / 100);
    });
  }
  builder.addSentences(
    spans.filter(({ index }) => index === 0 || guesses.sentence[index][0] === 1).map(({ start }) => start),
  );
  return builder.build();
}

/** All that the teacher labelled, in no order. */
export function readTaughtExamples(folder: string, reader: Reader, objectives: Objectives): Example[] {
  return [...readTaught<TaughtPassage>(folder)].flatMap((passage) => exampleOf(passage, reader, objectives));
}
