// Examples as lists of words that can be read and edited, for rewriting.
import { type Example, TokenRole } from '../../dist/learn/train/examples.js';
import { NO_TARGET } from '../../dist/learn/train/objective.js';
import { Place } from '../../dist/nlp/model/spans.js';
import { Gap } from '../../dist/nlp/tokens/tokenizer.js';
import type { Vocabulary } from '../../dist/nlp/tokens/vocabulary.js';
import type { Objectives } from './objectives.js';

export interface DraftWord {
  readonly text: string;
  readonly gap: Gap;
  /** Such as `NOUN/NNS`. Like the next two, it is empty if unknown. */
  readonly tag: string;
  readonly relation: string;
  readonly label: string;
  readonly chunk: Place;
  readonly entity: Place | typeof NO_TARGET;
}

export type Draft = readonly DraftWord[];

export function newWord(text: string, tag: string, relation: string, gap = Gap.Space): DraftWord {
  return { text, gap, tag, relation, label: '', chunk: Place.Outside, entity: Place.Outside };
}

/** What the next word's place becomes when the first word of its span goes. */
const promoted = <Given extends number>(place: Given): Given | Place =>
  place === Place.Middle ? Place.First : place === Place.Last ? Place.Only : place;

export function without(draft: Draft, isDropped: (word: DraftWord, index: number) => boolean): Draft {
  const kept: DraftWord[] = [];
  let dropped: DraftWord | undefined;
  draft.forEach((original, index) => {
    const word = !dropped
      ? original
      : {
          ...original,
          gap: Math.max(dropped.gap, original.gap),
          chunk: dropped.chunk === Place.First ? promoted(original.chunk) : original.chunk,
          entity: dropped.entity === Place.First ? promoted(original.entity) : original.entity,
        };
    dropped = isDropped(original, index) ? word : undefined;
    if (!dropped) kept.push(word);
  });
  return kept;
}

export class Drafts {
  constructor(
    private readonly objectives: Objectives,
    private readonly vocabulary: Vocabulary,
  ) {}

  /** An example's sentences, with the likeliest class of each head. */
  sentencesOf({ ids, gaps, roles, targets, objectives }: Example): Draft[] {
    const sentences: DraftWord[][] = [];
    const { tag, relation, label, chunk, entity } = this.objectives;
    ids.forEach((id, token) => {
      const classOf = (objective: typeof tag): number => {
        const head = objectives.indexOf(objective);
        const members = head < 0 ? [] : objective.membersOf(targets[token * objectives.length + head]);
        return members.length > 2 ? NO_TARGET : (members[0] ?? NO_TARGET);
      };
      if (roles[token] & TokenRole.StartsSentence) sentences.push([]);
      sentences.at(-1)?.push({
        text: this.vocabulary.words[id].text,
        gap: Math.min(gaps[token], Gap.Space),
        tag: tag.classes[classOf(tag)] ?? '',
        relation: relation.classes[classOf(relation)] ?? '',
        label: label.classes[classOf(label)] ?? '',
        chunk: Math.max(Place.Outside, classOf(chunk)),
        entity: classOf(entity),
      });
    });
    return sentences;
  }

  exampleOf(draft: Draft): Example {
    const { tag, relation, label, chunk, entity, sentence } = this.objectives;
    return {
      ids: Int32Array.from(draft, ({ text }) => this.vocabulary.idOf(text)),
      gaps: Uint8Array.from(draft, ({ gap }) => gap),
      roles: Uint8Array.from(
        draft,
        (word, i) =>
          (i === 0 ? TokenRole.StartsSentence : 0) | (word.chunk || word.entity > 0 ? TokenRole.InSpan : 0),
      ),
      objectives: [tag, relation, label, chunk, entity, sentence],
      targets: Int16Array.from(
        draft.flatMap((word, i) => [
          tag.classes.indexOf(word.tag),
          relation.classes.indexOf(word.relation),
          label.classes.indexOf(word.label),
          word.chunk,
          word.entity,
          i === 0 ? 1 : 0,
        ]),
      ),
    };
  }
}
