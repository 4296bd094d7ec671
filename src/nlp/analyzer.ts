import type { Analysis, EntitySpan, LabelledSpan, Prediction, Span, Stage, TermSpan } from './analysis.js';
import { balanced } from './brackets.js';
import { Classifier } from './classify/classifier.js';
import { meaningsOf } from './classify/meanings.js';
import type { ClassifierPart } from './classify/weights.js';
import { CodedList } from './compact-lists.js';
import type { EntityHeads } from './entities/decode.js';
import { EntityFinder } from './entities/finder.js';
import { located } from './entities/token-span.js';
import { Fillers } from './fillers.js';
import { loading } from './loading.js';
import type { Head, HeadName, Model, NetworkData } from './model/model.js';
import { Scorer } from './model/scorer.js';
import { decodePlaces, Place } from './model/spans.js';
import type { MarkupMode } from './noise/clean-text.js';
import { ParserInput } from './parse/input.js';
import { Parser } from './parse/parser.js';
import { Phrases } from './parse/phrases.js';
import type { Trees } from './parse/tree.js';
import type { ParserPart } from './parse/weights.js';
import { breakStrength, passageEnd } from './passages.js';
import { PersonalDataFinder, type Reading } from './personal/finder.js';
import { DEFAULT_MASK } from './personal/labels.js';
import { Suspects } from './personal/suspects.js';
import { WordFacts } from './personal/word-facts.js';
import { Reader } from './reader.js';
import { SentimentScorer } from './sentiment/scorer.js';
import type { SentimentPart } from './sentiment/weights.js';
import type { Term, TermsMatch } from './spec.js';
import { Tagger } from './tagger.js';
import { ExactMatcher } from './terms/exact-matcher.js';
import { VariantMatcher } from './terms/variant-matcher.js';
import { Gap, type Tokenizer } from './tokens/tokenizer.js';
import { Trait, type Word } from './tokens/word.js';
import { grown } from './typed-arrays.js';

interface ScoredHead {
  readonly scorer: Scorer;
  readonly head: Head;
}

export interface AnalyzerOptions {
  readonly markup?: MarkupMode;
  readonly dictionary?: readonly Term[];
  readonly termsMatch?: TermsMatch;
  readonly mask?: readonly string[];
}

const NO_TAGS = new Uint8Array();
const NO_TREES: Trees = { count: 0, heads: [], relation: () => '' };

/** Runs the stages that were asked for, and is itself the analysis of the last text that it read. */
export class Analyzer implements Analysis {
  text = '';
  startsSentence = new Uint8Array(1024);
  chunks: Span[] = [];
  entities: EntitySpan[] = [];
  terms: TermSpan[] = [];
  personalData: LabelledSpan[] = [];
  readonly #reader: Reader;
  readonly #tokens: Tokenizer;
  readonly #scorers = new Map<NetworkData, Scorer>();
  readonly #tagger?: Tagger;
  readonly #fillers?: Fillers;
  readonly #chunker?: ScoredHead;
  readonly #sentenceSplitter?: ScoredHead;
  readonly #entityFinder?: EntityFinder;
  readonly #exactMatcher?: ExactMatcher;
  readonly #variantMatcher?: VariantMatcher;
  readonly #sentimentScorer?: SentimentScorer;
  readonly #parser?: Parser;
  readonly #classifier?: Classifier;
  readonly #suspects?: Suspects;
  readonly #personalDataFinder?: PersonalDataFinder;
  /** With their places in the clean text. */
  #cleanEntities: EntitySpan[] = [];
  #phrases?: Phrases;
  #prediction?: Prediction;
  #places = new Uint8Array(1024);
  /** Reads markup as text, to find what must be masked in it. */
  #markupAnalyzer?: Analyzer;

  constructor(
    private readonly model: Model,
    stages: ReadonlySet<Stage>,
    { markup, dictionary = [], termsMatch = 'exact', mask = DEFAULT_MASK }: AnalyzerOptions = {},
  ) {
    const { language } = model;
    this.#reader = new Reader(language, model.lexicon, { markup });
    const tokens = (this.#tokens = this.#reader.tokens);
    const [shipped, custom] = model.networks.filter(({ heads }) => heads.entity);
    const takesVariants = stages.has('terms') && termsMatch !== 'exact';
    if (stages.has('tags') || takesVariants) {
      const { scorer, head } = this.#lastWith('tag');
      this.#tagger = new Tagger(
        language.wordRules(model),
        tokens,
        scorer,
        head,
        this.#entityHeads(shipped),
        language.hasFineTags,
      );
      this.#fillers = new Fillers(tokens, this.#tagger, language, model.lexicon);
    }
    if (stages.has('chunks')) this.#chunker = this.#lastWith('chunk');
    const sentiment = model.parts.sentiment as SentimentPart | undefined;
    if (stages.has('sentiment') && sentiment)
      this.#sentimentScorer = new SentimentScorer(sentiment, model.lexicon, tokens);
    if (stages.has('sentences') || (stages.has('sentiment') && !sentiment && language.wordListSentiment))
      this.#sentenceSplitter = this.#lastWith('sentence');
    if (stages.has('entities')) {
      const amounts = language.amountRules(tokens);
      this.#entityFinder = new EntityFinder(
        tokens,
        amounts,
        this.#entityHeads(shipped),
        custom && this.#entityHeads(custom),
      );
    }
    if (stages.has('parse'))
      this.#parser = new Parser(
        model.parts.parser as ParserPart,
        new ParserInput(model, tokens, this.#scorerOf(shipped)),
      );
    if (stages.has('classifier'))
      this.#classifier = new Classifier(model.parts.classifier as ClassifierPart, meaningsOf(model), tokens);
    if (stages.has('terms')) this.#exactMatcher = new ExactMatcher(dictionary, tokens);
    if (takesVariants)
      this.#variantMatcher = new VariantMatcher(dictionary, tokens, model, termsMatch === 'fuzzy');
    if (stages.has('suspects')) this.#suspects = new Suspects(tokens, this.#entityHeads(shipped));
    if (stages.has('personalData')) {
      const facts = new WordFacts(model.lexicon);
      this.#personalDataFinder = new PersonalDataFinder(language.personalRules(facts), facts, mask);
    }
  }

  read(text: string): Analysis {
    const reader = this.#reader;
    const tokens = this.#tokens;
    this.text = text;
    reader.read(text);
    const { clean } = reader;
    this.chunks = [];
    this.#phrases = this.#prediction = undefined;
    this.#places = grown(this.#places, tokens.count);
    this.startsSentence = grown(this.startsSentence, tokens.count).fill(1, 0, tokens.count);
    for (const token of reader.goesOn) this.startsSentence[token] = 0;
    this.#parser?.begin(tokens.count);
    this.#tagger?.begin();
    this.#entityFinder?.begin();
    this.#suspects?.begin();
    for (let first = 0, end; first < tokens.count; first = end) {
      end = passageEnd(tokens, first);
      for (const scorer of this.#scorers.values()) scorer.score(first, end);
      this.#tagger?.readPassage(first, end);
      this.#entityFinder?.readPassage(first, end, this.#places);
      this.#suspects?.readPassage(first, end);
      if (this.#chunker) this.#readChunks(this.#chunker, first, end);
      if (this.#sentenceSplitter) this.#readSentences(this.#sentenceSplitter, first, end);
      this.#parser?.readPassage(first, end, this.startsSentence);
    }
    if (this.#entityFinder) this.#cleanEntities = this.#entityFinder.finish(clean.text);
    this.entities = clean.stored(this.#cleanEntities);
    const exact = this.#exactMatcher?.find();
    if (exact) this.terms = clean.stored(this.#variantMatcher?.find(exact, this.pos) ?? exact);
    if (this.#personalDataFinder) this.personalData = this.#personalDataFinder.find(text, this.#readings());
    return this;
  }

  /** Whether every token is written as it was meant. */
  get #isClean(): boolean {
    return !this.#reader.clean.changed;
  }

  get count(): number {
    return this.#tokens.count;
  }

  get start(): Int32Array {
    return this.#reader.start;
  }

  get end(): Int32Array {
    return this.#reader.end;
  }

  get pos(): Uint8Array {
    return this.#tagger?.pos ?? NO_TAGS;
  }

  get trees(): Trees {
    return this.#parser ?? NO_TREES;
  }

  word(token: number): Word {
    return this.#tokens.word(token);
  }

  written(token: number): string {
    return this.#isClean ? this.word(token).text : this.text.slice(this.start[token], this.end[token]);
  }

  tag(token: number): string {
    return this.#tagger?.tag(token) ?? '';
  }

  lemma(token: number): string {
    return this.#tagger?.lemma(token) ?? '';
  }

  spellings(tokens: readonly number[], lowerCase: boolean): CodedList {
    const { ids, vocabulary } = this.#tokens;
    const isClean = this.#isClean;
    const codes = new Array<number>(tokens.length);
    for (let i = 0; i < codes.length; i++) codes[i] = isClean ? ids[tokens[i]] : this.#idAsWritten(tokens[i]);
    return new CodedList(lowerCase ? vocabulary.lowers : vocabulary.texts, codes);
  }

  tags(tokens: readonly number[]): CodedList {
    return this.#tagger!.tags(tokens);
  }

  lemmas(tokens: readonly number[]): CodedList {
    return this.#tagger!.lemmas(tokens);
  }

  isFiller(token: number): boolean {
    return this.#fillers!.has(token);
  }

  sentiment(): number | null {
    const score = this.#sentimentScorer?.score() ?? this.model.language.wordListSentiment?.(this);
    if (score === undefined) return null;
    // Six decimal places. Adding 0 turns -0 into 0.
    return Math.round(score * 1e6) / 1e6 + 0;
  }

  phrases(): Phrases {
    return (this.#phrases ??= new Phrases(this, this.model.language.phrases));
  }

  prediction(): Prediction {
    return (this.#prediction ??= this.#classifier!.predict());
  }

  #idAsWritten(token: number): number {
    const { ids, vocabulary } = this.#tokens;
    const written = this.written(token);
    return written === vocabulary.texts[ids[token]] ? ids[token] : vocabulary.idOf(written);
  }

  /** What the model makes of the text that was just read, and of each piece of markup in it. */
  #readings(): Reading[] {
    const { clean } = this.#reader;
    const markup = clean.hidden.map(({ start, end }): Reading => {
      this.#markupAnalyzer ??= loading(
        'The model',
        () => new Analyzer(this.model, new Set(['entities', 'suspects'])),
      );
      // Without its brackets it is plain text, though references still mean their characters.
      this.#markupAnalyzer.read(this.text.slice(start, end).replaceAll('<', ' '));
      const [reading] = this.#markupAnalyzer.#readings();
      const moved = (span: LabelledSpan): LabelledSpan => ({
        ...span,
        start: start + span.start,
        end: start + span.end,
      });
      return { ...reading, stored: (spans) => reading.stored(spans).map(moved) };
    });
    const entities = [...this.#cleanEntities, ...(this.#entityFinder?.underCustom ?? [])];
    const suspects = located(this.#suspects?.found ?? [], this.#tokens);
    return [{ text: clean.text, entities, suspects, stored: (spans) => clean.stored(spans) }, ...markup];
  }

  #entityHeads(network: NetworkData | undefined): EntityHeads {
    const { entity, label } = network?.heads ?? {};
    if (!network || !entity || !label) throw new Error('The model has no entity head.');
    return { scorer: this.#scorerOf(network), entity, label };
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
    decodePlaces(scorer.scoresOf(head), tokens.gaps, first, end, places, true);
    for (let i = first, opening = first, free = first, traits = 0; i < end; i++) {
      if (places[i] === Place.Outside) continue;
      if (places[i] === Place.Only || places[i] === Place.First) {
        opening = i;
        traits = 0;
      }
      traits |= tokens.trait(i);
      if (places[i] !== Place.Only && places[i] !== Place.Last) continue;
      let from = opening;
      let to = i;
      if (traits & Trait.Bracket) {
        let room = i;
        while (room + 1 < end && room < i + 3 && places[room + 1] === Place.Outside) room++;
        [from, to] = balanced(tokens, opening, i, free, room);
      }
      free = Math.max(to, i) + 1;
      if (traits & (Trait.Redaction | Trait.Mark) && !tokens.hasWord(from, to)) continue;
      this.chunks.push({ start: this.start[from], end: this.end[to] });
    }
  }

  #readSentences({ scorer, head }: ScoredHead, first: number, end: number): void {
    const tokens = this.#tokens;
    const { scores, offset, stride } = scorer.scoresOf(head);
    // The network cannot see across the cut before a passage.
    this.startsSentence[first] &= Number(breakStrength(tokens, first) > 0);
    for (let i = first + 1, at = stride + offset; i < end; i++, at += stride) {
      this.startsSentence[i] &= Number(tokens.gaps[i] >= Gap.Paragraph || scores[at + 1] > scores[at]);
    }
  }
}
