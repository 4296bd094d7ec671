import type { Analysis, EntitySpan, LabelledSpan, Span, Stage, TermSpan } from './analysis.js';
import type { EntityHeads } from './entities/decode.js';
import { EntityFinder } from './entities/finder.js';
import { uncontracted } from './lemmas.js';
import { FACT } from './model/lexicon.js';
import type { Head, HeadName, Model, NetworkData } from './model/model.js';
import { Scorer } from './model/scorer.js';
import { decodePlaces, Place } from './model/spans.js';
import { breakStrength, passageEnd } from './passages.js';
import type { Term } from './spec.js';
import { Tagger } from './tagger.js';
import { TermMatcher } from './terms.js';
import { Gap, Tokenizer } from './tokens/tokenizer.js';
import type { Word } from './tokens/word.js';
import { grown } from './typed-arrays.js';

interface ScoredHead {
  readonly scorer: Scorer;
  readonly head: Head;
}

const NO_TAGS = new Uint8Array();

/** Runs the stages that were asked for, and is itself the analysis of the last text that it read. */
export class Analyzer implements Analysis {
  text = '';
  startsSentence = new Uint8Array(1024);
  chunks: Span[] = [];
  entities: EntitySpan[] = [];
  terms: TermSpan[] = [];
  readonly #tokens = new Tokenizer();
  readonly #scorers = new Map<NetworkData, Scorer>();
  readonly #tagger?: Tagger;
  readonly #chunker?: ScoredHead;
  readonly #sentenceSplitter?: ScoredHead;
  readonly #entityFinder?: EntityFinder;
  readonly #termMatcher?: TermMatcher;
  #places = new Uint8Array(1024);

  constructor(
    private readonly model: Model,
    stages: ReadonlySet<Stage>,
    dictionary: readonly Term[] = [],
  ) {
    if (stages.has('tags')) {
      const { scorer, head } = this.#lastWith('tag');
      this.#tagger = new Tagger(model, this.#tokens, scorer, head);
    }
    if (stages.has('chunks')) this.#chunker = this.#lastWith('chunk');
    if (stages.has('sentences')) this.#sentenceSplitter = this.#lastWith('sentence');
    if (stages.has('entities')) {
      const [shipped, custom] = model.networks.flatMap((network): EntityHeads[] => {
        const { entity, label } = network.heads;
        return entity && label ? [{ scorer: this.#scorerOf(network), entity, label }] : [];
      });
      this.#entityFinder = new EntityFinder(this.#tokens, shipped, custom);
    }
    if (stages.has('terms')) this.#termMatcher = new TermMatcher(dictionary, this.#tokens);
  }

  read(text: string): Analysis {
    const tokens = this.#tokens;
    tokens.read(text);
    this.text = text;
    this.chunks = [];
    this.#places = grown(this.#places, tokens.count);
    this.startsSentence = grown(this.startsSentence, tokens.count);
    this.#tagger?.begin();
    this.#entityFinder?.begin();
    for (let first = 0, end; first < tokens.count; first = end) {
      end = passageEnd(tokens, first);
      for (const scorer of this.#scorers.values()) scorer.score(first, end);
      this.#tagger?.readPassage(first, end);
      this.#entityFinder?.readPassage(first, end, this.#places);
      if (this.#chunker) this.#readChunks(this.#chunker, first, end);
      if (this.#sentenceSplitter) this.#readSentences(this.#sentenceSplitter, first, end);
    }
    if (this.#entityFinder) this.entities = this.#entityFinder.finish(text);
    if (this.#termMatcher) this.terms = this.#termMatcher.find();
    return this;
  }

  get count(): number {
    return this.#tokens.count;
  }

  get start(): Int32Array {
    return this.#tokens.start;
  }

  get end(): Int32Array {
    return this.#tokens.end;
  }

  get pos(): Uint8Array {
    return this.#tagger?.pos ?? NO_TAGS;
  }

  word(token: number): Word {
    return this.#tokens.vocabulary.words[this.#tokens.ids[token]];
  }

  tag(token: number): string {
    return this.#tagger?.tag(token) ?? '';
  }

  lemma(token: number): string {
    return this.#tagger?.lemma(token) ?? '';
  }

  isStopWord(token: number): boolean {
    return (this.model.lexicon.lookUp(uncontracted(this.word(token).normal)) & FACT.stopWord) !== 0;
  }

  alsoMasked(): LabelledSpan[] {
    return this.#entityFinder?.alsoMasked(this.text) ?? [];
  }

  #scorerOf(network: NetworkData): Scorer {
    const scorer = this.#scorers.get(network) ?? new Scorer(network, this.model.lexicon, this.#tokens);
    this.#scorers.set(network, scorer);
    return scorer;
  }

  #lastWith(name: HeadName): ScoredHead {
    for (const network of this.model.networks.toReversed()) {
      const head = network.heads[name];
      if (head) return { scorer: this.#scorerOf(network), head };
    }
    throw new Error(`The model has no ${name} head.`);
  }

  #readChunks({ scorer, head }: ScoredHead, first: number, end: number): void {
    const tokens = this.#tokens;
    const places = this.#places;
    decodePlaces(scorer.scoresOf(head), tokens.gaps, first, end, places);
    for (let i = first, start = 0; i < end; i++) {
      if (places[i] === Place.Only || places[i] === Place.First) start = tokens.start[i];
      if (places[i] === Place.Only || places[i] === Place.Last)
        this.chunks.push({ start, end: tokens.end[i] });
    }
  }

  #readSentences({ scorer, head }: ScoredHead, first: number, end: number): void {
    const tokens = this.#tokens;
    const { scores, offset, stride } = scorer.scoresOf(head);
    // The network cannot see across the cut before a passage.
    this.startsSentence[first] = Number(breakStrength(tokens, first) > 0);
    for (let i = first + 1, at = stride + offset; i < end; i++, at += stride) {
      this.startsSentence[i] = Number(tokens.gaps[i] === Gap.Paragraph || scores[at + 1] > scores[at]);
    }
  }
}
