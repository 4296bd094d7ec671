// What is trained on, and how much of it.
import type { Source } from '../../dist/learn/train/schedule.js';
import { Coverage } from './entity-conventions.js';

/** A corpus's share of the tokens, in percent, at the start and at the end of training. */
export interface Shares {
  readonly teacher: Source['shares'];
  readonly model: Source['shares'];
}

export const TREEBANKS: Readonly<Record<string, Shares & { names?: string }>> = {
  ewt: { teacher: [28, 42], model: [3, 12], names: 'ner/uner-ewt-train' },
  gum: { teacher: [9, 6], model: [1.5, 3], names: 'ner/gum-train' },
  eslspok: { teacher: [0.4, 0.2], model: [0.2, 0.3] },
};

export const ENTITY_CORPORA: Readonly<Record<string, Shares & { coverage: Coverage }>> = {
  'ner/uner-ewt-train': { teacher: [2, 3], model: [2, 7], coverage: Coverage.Names },
  'ner/gum-train': { teacher: [0, 0], model: [0.3, 0.3], coverage: Coverage.Patchy },
  'ner/masc-train': { teacher: [4, 1], model: [1.5, 1], coverage: Coverage.Patchy },
  'ner/redocred-train': { teacher: [1, 0.5], model: [1, 1], coverage: Coverage.Names },
  'ner/crossner-train': { teacher: [3, 1], model: [1.5, 1.5], coverage: Coverage.Things },
  'ner/litbank-train': { teacher: [0.5, 0.2], model: [0.6, 0.6], coverage: Coverage.Names },
  'ner/btc-train': { teacher: [4, 3], model: [1.2, 2], coverage: Coverage.Names },
  'ner/wnut17-train': { teacher: [7, 9], model: [1, 2], coverage: Coverage.Things },
  'ner/sec-train': { teacher: [0.3, 0.1], model: [0.2, 0.2], coverage: Coverage.Names },
  'ner/wikigold-train': { teacher: [0.5, 0.3], model: [0.4, 0.5], coverage: Coverage.Names },
  'ner/fewnerd-train': { teacher: [17, 10], model: [7, 7], coverage: Coverage.Things },
  'ner/partial/fewnerd-train': { teacher: [3, 1], model: [5, 2], coverage: Coverage.Things },
  'ner/multiconer2-train': { teacher: [2, 0.5], model: [2, 0.7], coverage: Coverage.Patchy },
  'ner/stackoverflow-train': { teacher: [4, 3], model: [1.5, 1], coverage: Coverage.Things },
  'ner/snips-train': { teacher: [1, 0.5], model: [0.5, 0.3], coverage: Coverage.Patchy },
  'pii/anonymizer-synthetic-train': { teacher: [1.5, 0.7], model: [0.8, 0.8], coverage: Coverage.Patchy },
  'pii/multidogo-roleplay-train': { teacher: [0.7, 0.5], model: [0.6, 0.6], coverage: Coverage.Patchy },
  'pii/restaurant8k-train': { teacher: [0.5, 0.3], model: [0.5, 0.5], coverage: Coverage.Patchy },
  'pii/tab-train': { teacher: [0.5, 0.2], model: [0.3, 0.3], coverage: Coverage.Patchy },
};

/** Once more, the sentences of these corpora that name a product, a work, an event or a building. */
export const THING_CORPORA = ['ner/fewnerd-train', 'ner/partial/fewnerd-train'];
export const THING_SHARES: Shares = { teacher: [0, 0], model: [4, 6] };

/** Speeches and news with spaCy's entities: the one source of laws, and a rich one of dates and amounts. */
export const SPACY_SHARES: Shares = { teacher: [7, 4], model: [4, 2] };

/** Sentences rewritten as questions, commands, headlines and the like. */
export const REWRITE_SHARES: Shares = { teacher: [3, 4], model: [6, 6] };

/** All that the teacher labelled. */
export const TAUGHT_SHARES: Source['shares'] = [60, 50];

/** How many thousand tokens of each corpus the teacher labels, if it has as many. Their own labels are not used. */
export const UNLABELLED: Readonly<Record<string, number>> = {
  'sentiment/clothing-train': 120,
  'sentiment/fine-food-train': 250,
  'sentiment/cebab-train': 80,
  'sentiment/dynasent-train': 110,
  'sentiment/uci-sentences-train': 35,
  'sentiment/semeval-tweets-train': 350,
  'sentiment/figure8-tweets-train': 120,
  'sentiment/finance-tweets-train': 130,
  'sentiment/sentfin-train': 90,
  'sentiment/goemotions-train': 200,
  'sentiment/senti4sd-train': 70,
  'sentiment/newsmtsc-train': 170,
  'classify/clinc150-train': 80,
  'ner/partial/fewnerd-train': 330,
  'ner/redocred-train': 100,
  'pii/anonymizer-synthetic-train': 60,
  'pii/tab-train': 25,
  'raw/banking77': 50,
  'raw/twitter-care': 50,
  'raw/cfpb-complaints': 200,
  'raw/nhtsa-complaints': 110,
  'raw/multidogo-chat': 25,
  'raw/taskmaster-coffee': 10,
  'raw/sgd-dialogues': 40,
  'raw/email-sentences': 90,
  'raw/github-issues': 40,
  'raw/stackexchange': 280,
  'raw/masc-extra': 80,
  'raw/current-events': 130,
  'raw/ntrex-news': 50,
  'raw/wikinews': 170,
  'raw/onestop-news': 110,
  'raw/oanc-news': 60,
  'raw/sotu': 60,
  'raw/presidential-speeches': 140,
  'raw/senedd-committee': 30,
  'raw/wikipedia': 300,
  'raw/oanc-travel': 90,
  'raw/oanc-government': 90,
  'raw/oanc-plos': 40,
  'raw/oanc-nonfiction': 40,
};

/** How many thousand tokens of each corpus the teacher of the parse labels. */
export const UNPARSED: Readonly<Record<string, number>> = {
  'sentiment/clothing-train': 160,
  'sentiment/fine-food-train': 250,
  'sentiment/cebab-train': 50,
  'sentiment/dynasent-train': 110,
  'sentiment/uci-sentences-train': 35,
  'sentiment/semeval-tweets-train': 70,
  'sentiment/figure8-tweets-train': 80,
  'sentiment/goemotions-train': 170,
  'sentiment/newsmtsc-train': 110,
  'classify/clinc150-train': 30,
  'pii/anonymizer-synthetic-train': 30,
  'raw/banking77': 40,
  'raw/twitter-care': 40,
  'raw/cfpb-complaints': 140,
  'raw/nhtsa-complaints': 140,
  'raw/email-sentences': 85,
  'raw/github-issues': 20,
  'raw/stackexchange': 200,
  'raw/masc-extra': 90,
  'raw/wikinews': 50,
  'raw/onestop-news': 60,
  'raw/sotu': 30,
  'raw/senedd-committee': 30,
  'raw/wikipedia': 60,
  'raw/oanc-travel': 30,
  'raw/oanc-government': 40,
};

/** The parser's shares of the tokens, at the start and at the end of its training. */
export const PARSE_SHARES = { ewt: [1.2, 1.4], gum: [1, 0.6], taught: [8, 3] } as const;
