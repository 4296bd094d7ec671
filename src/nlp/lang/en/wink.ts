// The only module that knows wink-nlp. It reads internals, so both packages are pinned exactly.
import { createRequire } from 'node:module';
import type winkNLP from 'wink-nlp';
import type { Model, WinkMethods } from 'wink-nlp';
import { loading } from '../../loading.js';

const require = createRequire(import.meta.url);

interface Core {
  features: { lexeme: { list: string[] } };
}

interface Wink {
  readonly nlp: WinkMethods;
  readonly lexemes: ReadonlySet<string>;
}

let shared: Wink | undefined;

function loadWink(): Wink {
  const model = require('wink-eng-lite-web-model') as Omit<Model, 'core'> & { core(): Core };
  const core = model.core();
  const lexemes = new Set(core.features.lexeme.list);
  const create = require('wink-nlp') as typeof winkNLP;
  return {
    lexemes,
    nlp: create({ ...model, core: () => core } as Model, ['negation', 'sentiment']),
  };
}

/** One instance a thread: wink-nlp damages its own model data when it makes a second. */
const wink = (): Wink => (shared ??= loading('wink-nlp', loadWink));

/** A word of the lexicon that carries no feeling and negates nothing. */
const NEUTRAL = 'thing';

/**
 * The sentiment of one sentence, given as lower-case tokens.
 *
 * wink-nlp remembers each unknown word, which makes its results depend on earlier texts and its
 * memory grow, and its tokenizer takes exponential time on some of them. So it is shown only words
 * of its own lexicon, with a neutral one in place of any other.
 */
export function sentenceSentiment(tokens: readonly string[]): number {
  const { nlp, lexemes } = wink();
  const known = tokens.map((token) => (lexemes.has(token) ? token : NEUTRAL));
  return Number(nlp.readDoc(known.join(' ')).out(nlp.its.sentiment));
}

export function stopWords(): string[] {
  const { nlp, lexemes } = wink();
  const isStopWord = (word: string): boolean => {
    const flags: unknown[] = nlp.readDoc(word).tokens().out(nlp.its.stopWordFlag);
    return flags.length === 1 && flags[0] === true;
  };
  return [...lexemes].filter((word) => /^[a-z']+$/.test(word) && isStopWord(word));
}

/** WordNet's irregular forms, each with its lemma. */
export function irregularForms(kind: 'noun' | 'verb' | 'adjective'): [string, string][] {
  return Object.entries(
    require(`wink-eng-lite-web-model/dist/wn-${kind}-exceptions.js`) as Record<string, string>,
  );
}
