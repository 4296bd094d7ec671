// Turns labelled sentences into the short forms that people type and treebanks lack, keeping their labels.
import { capitalised } from '../../dist/learn/train/batch.js';
import type { Random } from '../../dist/learn/train/random.js';
import { Place } from '../../dist/nlp/model/spans.js';
import { Gap } from '../../dist/nlp/tokens/tokenizer.js';
import { type Draft, type DraftWord, newWord, without } from './drafts.js';

const LONGEST_PHRASE = 12;
const QUESTION_WORDS = ['why', 'why', 'when', 'how', 'where'];
const MODALS = ['can', 'will', 'should', 'would', 'could'];

const is = (word: DraftWord | undefined, tags: RegExp): boolean => word !== undefined && tags.test(word.tag);
const isArticle = ({ text, chunk }: DraftWord): boolean =>
  chunk === Place.First && /^(?:the|an?|my|your|his|its|their|our)$/i.test(text);
const endsChunk = (word: DraftWord | undefined): boolean =>
  word?.chunk === Place.Only || word?.chunk === Place.Last;
const endsPhrase = (word: DraftWord | undefined): boolean =>
  !word || (word.chunk === Place.Outside && is(word, /^(?:PUNCT|CCONJ|SCONJ)|\/W/));
const withText = (word: DraftWord, text: string, tag = word.tag): DraftWord => ({ ...word, text, tag });

/** Where the chunk that ends at `last` starts. */
function chunkStart(sentence: Draft, last: number): number {
  let first = last;
  while (first > 0 && sentence[first].chunk >= Place.Middle) first--;
  return first;
}

function thirdPerson(verb: string): string {
  if (verb === 'have') return 'has';
  return /[^aeiou]y$/.test(verb)
    ? `${verb.slice(0, -1)}ies`
    : /(?:[sxzo]|[cs]h)$/.test(verb)
      ? `${verb}es`
      : `${verb}s`;
}

interface Clause {
  readonly subject: Draft;
  readonly verb: DraftWord;
  /** What follows the verb, up to the next punctuation or conjunction. */
  readonly rest: Draft;
  readonly singular: boolean;
}

export type Form =
  'question' | 'command' | 'subjectless' | 'headline' | 'contraction' | 'opener' | 'phrase' | 'name';

export class Rewriter {
  constructor(
    private readonly random: Random,
    /** The base form of a verb with this tag. */
    private readonly lemmaOf: (word: DraftWord) => string,
  ) {}

  /** Every rewriting of the sentence, by its form. */
  *rewrite(sentence: Draft): Generator<[Form, Draft]> {
    if (sentence.some(({ tag }) => !tag)) return;
    const words = sentence.map((word, i) =>
      i === 0 && !is(word, /^PROPN/) && word.entity <= 0 && word.text !== 'I'
        ? withText(word, word.text.toLowerCase())
        : word,
    );
    for (const [at, word] of words.entries()) {
      const rest = is(word, /^(?:VERB|AUX)/) ? this.#restAfter(words, at) : undefined;
      if (rest) {
        if (is(word, /^VERB\/VB$/) && rest.length > 0 && word.text !== 'have')
          yield ['command', this.#command(word, rest)];
        const clause = this.#clauseAt(words, at, rest);
        if (clause) yield* this.#ofClause(clause);
      }
      if (word.chunk === Place.Last && is(word, /^(?:NOUN|PROPN)/)) yield ['phrase', this.#phrase(words, at)];
      const isName =
        /^(?:PERSON|ORG|GPE|PRODUCT)$/.test(word.label) && is(word, /^PROPN/) && word.chunk === word.entity;
      const name = isName && endsChunk(word) ? words.slice(chunkStart(words, at), at + 1) : [];
      if (name.length > 0 && name[0].entity === name[0].chunk)
        yield ['name', name.map((part) => ({ ...part, relation: '' }))];
      const parts = word.text === ',' && at <= 6 && is(words[0], /^ADP/) && endsChunk(words[at - 1]);
      if (parts && is(words[at + 1], /^(?:NOUN|PROPN|ADJ)/) && words.length < 24)
        yield ['opener', this.#finished(without(words, (_, i) => i === at))];
    }
  }

  *#ofClause(clause: Clause): Generator<[Form, Draft]> {
    const { subject, verb, rest } = clause;
    const isNoun = is(subject.at(-1), /^(?:NOUN|PROPN)/);
    if (is(verb, /^AUX/)) {
      const contracts = verb.text === 'is' || (verb.text === 'has' && is(rest[0], /\/VBN/));
      if (isNoun && contracts && rest.length > 0)
        yield [
          'contraction',
          this.#finished(
            [...subject, { ...verb, text: this.random.pick(["'s", '’s']), gap: Gap.None }, ...rest],
            '.',
          ),
        ];
    } else if (isNoun) {
      yield ['question', this.#question(clause)];
      if (rest.length > 0) yield ['headline', this.#headline(clause)];
      yield* this.#opener(clause);
    } else if (rest.length > 0 && /^(?:it|this|i|they|he|she|that)$/i.test(subject[0].text)) {
      const inPresent = is(verb, /VB[DP]?$/) && this.random.chance(0.5) ? this.#present(verb, true) : verb;
      if (!is(inPresent, /VB$/)) yield ['subjectless', this.#finished([inPresent, ...rest], '.')];
    }
  }

  #restAfter(words: Draft, verb: number): Draft | undefined {
    let end = verb + 1;
    while (!endsPhrase(words[end])) end++;
    // A phrase may also stop before a preposition, once its verb has what it needs.
    const short = words.findIndex(
      (word, i) => i > verb && i < end && word.relation === 'case' && word.chunk === Place.Outside,
    );
    const cut = short >= 0 && (end - verb > LONGEST_PHRASE || this.random.chance(0.3));
    const rest = words.slice(verb + 1, cut ? short : end);
    const dangles =
      is(rest.at(-1), /^(?:DET|AUX|PART)|^ADP\/IN/) || (rest.length === 0 && is(words[end], /^SCONJ|\/W|``/));
    return rest.length > LONGEST_PHRASE || dangles ? undefined : rest;
  }

  /** The clause of a verb that follows its subject, at once or after a modal or an adverb. */
  #clauseAt(words: Draft, at: number, rest: Draft): Clause | undefined {
    const verb = words[at];
    let last = at - 1;
    if (is(verb, /^VERB/)) while (last >= 0 && is(words[last], /\/(?:MD|RB)$/)) last--;
    if (!is(verb, /\/VB[ZPD]?$/) || !endsChunk(words[last]) || verb.relation === 'acl:relcl')
      return undefined;
    const subject = words.slice(chunkStart(words, last), last + 1);
    if (!subject.some(({ relation }) => relation === 'nsubj') || is(subject[0], /\/W/)) return undefined;
    return { subject, verb, rest, singular: !is(words[last], /NNP?S$/) };
  }

  #present(verb: DraftWord, singular: boolean): DraftWord {
    const lemma = this.lemmaOf(verb);
    return singular ? withText(verb, thirdPerson(lemma), 'VERB/VBZ') : withText(verb, lemma, 'VERB/VBP');
  }

  /** As a sentence of its own, which people often leave without its capital or its stop. */
  #finished(draft: Draft, stop?: string, stopChance = 0.7): Draft {
    const [first, ...rest] = draft;
    const words = [this.random.chance(0.8) ? withText(first, capitalised(first.text)) : first, ...rest];
    return stop && this.random.chance(stopChance)
      ? [...words, newWord(stop, 'PUNCT/.', 'punct', Gap.None)]
      : words;
  }

  #question({ subject, verb, rest, singular }: Clause): Draft {
    const { random } = this;
    const auxiliary = random.chance(0.3)
      ? newWord(this.random.pick(MODALS), 'AUX/MD', 'aux')
      : random.chance(0.25)
        ? newWord('did', 'AUX/VBD', 'aux')
        : singular
          ? newWord('does', 'AUX/VBZ', 'aux')
          : newWord('do', 'AUX/VBP', 'aux');
    const asking = random.chance(0.4) ? [newWord(this.random.pick(QUESTION_WORDS), 'ADV/WRB', 'advmod')] : [];
    const negated =
      is(auxiliary, /VB/) && random.chance(0.12) ? [newWord("n't", 'PART/RB', 'advmod', Gap.None)] : [];
    const [first, ...others] = subject;
    const base = { ...withText(verb, this.lemmaOf(verb), 'VERB/VB'), relation: 'root', gap: Gap.Space };
    const intransitive = !rest.some(({ relation }) => /^(?:i?obj|[cx]comp|nsubj)$/.test(relation));
    const tail = intransitive && random.chance(0.5) ? [] : rest;
    return this.#finished(
      [...asking, auxiliary, ...negated, { ...first, gap: Gap.Space }, ...others, base, ...tail],
      '?',
      0.85,
    );
  }

  #command(verb: DraftWord, rest: Draft): Draft {
    const words = [{ ...verb, relation: 'root' }, ...rest];
    return this.#finished(this.random.chance(0.6) ? without(words, isArticle) : words, '.', 0.25);
  }

  #inTitleCase(draft: Draft): Draft {
    const everyWord = this.random.chance(0.5);
    return draft.map((word, i) =>
      i === 0 || everyWord || !is(word, /^(?:ADP|DET|CCONJ|PART)/)
        ? withText(word, capitalised(word.text))
        : word,
    );
  }

  #headline({ subject, verb, rest, singular }: Clause): Draft {
    const words = without(
      [...subject, { ...this.#present(verb, singular), relation: 'root' }, ...rest],
      isArticle,
    );
    return this.random.chance(0.5) ? this.#inTitleCase(words) : this.#finished(words);
  }

  /** Moves a closing phrase such as "in the spring" before the subject, with no comma between the two chunks. */
  *#opener({ subject, verb, rest }: Clause): Generator<[Form, Draft]> {
    const start = endsChunk(rest.at(-1)) ? chunkStart(rest, rest.length - 1) - 1 : -1;
    const fronts = /^(?:in|at|on|during|after|before|for|under|without)$/.test(rest[start]?.text ?? '');
    if (!fronts || rest.at(-1)?.relation !== 'obl' || is(verb, /VB$/)) return;
    const [first, ...others] = is(subject.at(-1), /NNS/) ? without(subject, isArticle) : subject;
    yield [
      'opener',
      this.#finished(
        [...rest.slice(start), { ...first, gap: Gap.Space }, ...others, verb, ...rest.slice(0, start)],
        '.',
      ),
    ];
  }

  /** A bare noun phrase, so that a short text does not become a verb by its shortness. */
  #phrase(words: Draft, last: number): Draft {
    let end = last + 1;
    if (is(words[end], /^ADP/) && this.random.chance(0.4)) {
      const next = words.findIndex((word, i) => i > end && endsChunk(word));
      if (next > 0 && chunkStart(words, next) === end + 1) end = next + 1;
    }
    const phrase = without(words.slice(chunkStart(words, last), end), isArticle).map((word) =>
      /^(?:nsubj|i?obj)$/.test(word.relation) ? { ...word, relation: 'root' } : word,
    );
    return this.random.chance(0.3) ? this.#inTitleCase(phrase) : this.#finished(phrase, '.', 0.3);
  }
}
