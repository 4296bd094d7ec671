// Opinions made by rule, for what the corpora show too seldom: plain statements, courtesy, contrast and negation.
import type { Random } from '../../dist/learn/train/random.js';
import { sentenceSentiment } from '../../dist/nlp/lang/en/wink.js';
import { FACT, type Lexicon, rankOf } from '../../dist/nlp/model/lexicon.js';
import { trainingRecords } from './corpora.js';
import { CHANCES, type Chances, type Opinion } from './opinions.js';

/** Corpora of facts and requests, and how many of their sentences are taken as neutral. */
const PLAIN = {
  'raw/wikipedia': 5000,
  'raw/sgd-dialogues': 3000,
  'classify/clinc150-train': 3000,
  'raw/email-sentences': 1500,
  'raw/taskmaster-coffee': 700,
  'raw/multidogo-chat': 1500,
  'pii/anonymizer-synthetic-train': 3000,
};
const HINTS_AT_TROUBLE = /n['’]?t\b|\b(?:not?|never|still|why|again|yet|but|only|too|thanks?)\b|!/i;

const list = (phrases: string): string[] => phrases.split('|').map((phrase) => phrase.trim());

const OPENINGS =
  list(`Hi,|Hello,|Dear team,|Good morning,|Please,|Please advise.|Can you help?|Sorry to bother you, but|
  Thanks for your reply.|Hope you are well.|Could you look into this?|I would appreciate your help.|Thanks for getting back to me.`);
const CLOSINGS =
  list(`Thanks.|Thank you.|Thanks in advance.|Kind regards|Best regards|Please advise.|Many thanks|
  Please look into it.|I look forward to your reply.|Any help is appreciated.|Best wishes|Cheers`);

const THINGS = list(
  'it|this|the product|the service|the room|the app|the food|the quality|the delivery|the staff|the fit|my stay|the sound',
);
const DENIALS =
  list(`{it} {is} not {so}|{it} {is}n't {so}|{it} {is}n't very {so}|{it} {is} not at all {so}|{it} {is} never {so}|
  {it} {is} hardly {so}|{it} {is} far from {so}|{it} {is} less than {so}|{it} {is} no longer {so}|
  none of it {is} {so}|nothing here {is} {so}|no one {is} {so}|nobody {is} {so}|I don't think {it} {is} {so}|
  I wouldn't call {it} {so}|I can't say {it} {is} {so}|I didn't find {it} {so}|not {so}`);
const LETDOWNS =
  list(`I wish {it} was {so}|I expected {it} to be {so}|{it} {is} supposed to be {so}|{it} used to be {so}|
  {it} should have been more {so}|if only {it} were {so}`);
const ASSERTIONS =
  list(`{it} {is} {so}|{it} {is} very {so}|{it} {is} always {so}|I think {it} {is} {so}|I found {it} {so}|{so}|
  {it} {is} nothing but {so}|{it} {is} not only {so} but {so}|no doubt {it} {is} {so}|
  I can't believe how {so} {it} {is}|I have never seen anything so {so}|{it} {is} nothing short of {so}|everyone {is} {so}`);

const FAULTS = list(
  'problem|issue|complaint|fault|glitch|delay|error|regret|hiccup|leak|defect|hassle|crash|difficulty',
);
const WITHOUT_FAULT =
  list(`never had a {so}|I have never had any {so} with {it}|not a single {so}|no {so} at all|no {so} with {it}|
  I haven't had a {so} since|we didn't have any {so} with {it}|{it} came without any {so}|zero {so} so far|there {is} no {so}`);
const WITH_FAULT =
  list(`I had a {so} with {it}|yet another {so}|there {is} always some {so}|still the same {so}|one {so} after another|
  the {so} {is} never fixed|no answer about the {so}|the {so} did not go away`);

/** To deny a fault is only faint praise. */
const FAINT_PRAISE: Chances = [0.05, 0.35, 0.6];

const COMMON_RANKS = 20_000;

export const sentencesOf = (text: string): string[] => text.split(/(?<=[.!?])\s+|\n+/);
const wordsOf = (text: string): string[] => text.toLowerCase().match(/[a-z']+/g) ?? [];
const capitalised = (text: string): string => text[0].toUpperCase() + text.slice(1);
const continuing = (text: string): string =>
  /^I\b/.test(text) ? text : text[0].toLowerCase() + text.slice(1);
const unstopped = (text: string): string => text.replace(/[.!\s]+$/, '');

function plainStatements(data: string, polarityOf: (word: string) => number, random: Random): Opinion[] {
  return Object.entries(PLAIN).flatMap(([corpus, count]) => {
    const sentences = [
      ...new Set([...trainingRecords(data, corpus)].flatMap(({ text }) => sentencesOf(text))),
    ].filter(
      (text) =>
        text.length > 12 &&
        text.length < 200 &&
        !HINTS_AT_TROUBLE.test(text) &&
        wordsOf(text).every((word) => word === 'please' || polarityOf(word) === 0),
    );
    random.shuffle(sentences);
    return sentences
      .slice(0, count)
      .map((text) => ({ text, domain: 'made', chances: CHANCES.neutral, weight: 0.4 }));
  });
}

/** With no word to show a side, most sentences only describe. Taking them for opinions would tilt plain statements. */
const UNMARKED_SHARE = 0.2;

/** Of the good reviews, which are most, this share gives sentences. */
const PRAISE_SHARE = 0.2;

/** A later sentence of a complaint or a review mostly takes its side, unless it has a word of the other. */
function sentencesOfOpinions(
  opinions: readonly Opinion[],
  polarityOf: (word: string) => number,
  random: Random,
): Opinion[] {
  return opinions.flatMap(({ text, domain, chances }) => {
    const side = chances[2] - chances[0];
    const sentences = sentencesOf(text);
    const isUsed =
      /complaints|products/.test(domain) &&
      sentences.length > 2 &&
      (side === -1 || (side === 1 && random.chance(PRAISE_SHARE)));
    return (isUsed ? sentences.slice(1) : [])
      .filter(
        (sentence) =>
          sentence.length > 20 &&
          sentence.length < 160 &&
          wordsOf(sentence).every((word) => side * polarityOf(word) >= 0),
      )
      .map((sentence): Opinion => {
        const isMarked = side < 0 ? HINTS_AT_TROUBLE.test(sentence) : wordsOf(sentence).some(polarityOf);
        const sure = isMarked ? 0.85 : UNMARKED_SHARE;
        return {
          text: sentence,
          domain,
          chances: side < 0 ? [sure, 1 - sure, 0] : [0, 1 - sure, sure],
          weight: 0.25,
        };
      });
  });
}

function fromTemplates(
  adjectives: readonly string[],
  polarityOf: (word: string) => number,
  random: Random,
): Opinion[] {
  const made = (templates: readonly string[], word: string, chances: Chances): Opinion => {
    const filling: Record<string, string> = {
      it: random.pick(THINGS),
      is: random.pick(['is', 'was']),
      so: word,
    };
    const text = random.pick(templates).replace(/\{(\w+)\}/g, (_, name: string) => filling[name]);
    return { text: `${capitalised(text)}.`, domain: 'made', chances, weight: 0.4 };
  };
  const faults = Array.from({ length: 800 }, () => [
    made(WITHOUT_FAULT, random.pick(FAULTS), FAINT_PRAISE),
    made(WITH_FAULT, random.pick(FAULTS), CHANCES.negative),
  ]);
  const described = adjectives.flatMap((adjective) => {
    const isPraise = polarityOf(adjective) > 0;
    // The word list has more faults than merits.
    return Array.from({ length: isPraise ? 6 : 3 }, (_, round) => [
      made(ASSERTIONS, adjective, isPraise ? CHANCES.positive : CHANCES.negative),
      made(
        isPraise && round === 0 ? LETDOWNS : DENIALS,
        adjective,
        isPraise ? CHANCES.negative : FAINT_PRAISE,
      ),
    ]);
  });
  return [...faults, ...described].flat();
}

/** Two short opinions joined: what follows "but" decides, and courtesy decides nothing. */
function joined(opinions: readonly Opinion[], random: Random): Opinion[] {
  const short = opinions.filter(
    ({ text, domain }) =>
      domain !== 'news' &&
      /^\p{L}/u.test(text) &&
      text.length > 15 &&
      text.length < 90 &&
      !/[@#?]|http|\bbut\b|[.!] /i.test(text),
  );
  const [negative, neutral, positive] = [0, 1, 2].map((side) =>
    short.filter(({ chances }) => chances[side] > 0.8),
  );
  const contrast = (first: Opinion, second: Opinion): Opinion => {
    const [a, b] = [unstopped(first.text), unstopped(second.text)];
    const text = random.pick([
      `${a}, but ${continuing(b)}.`,
      `${a} but ${continuing(b)}`,
      `${a}. However, ${continuing(b)}.`,
      `Although ${continuing(a)}, ${continuing(b)}.`,
    ]);
    const chances: Chances = second.chances[0] > 0.5 ? [0.85, 0.1, 0.05] : [0.1, 0.15, 0.75];
    return { text, chances, domain: `${first.domain} ${second.domain}`, weight: 0.4 };
  };
  const courteous = (opinion: Opinion): Opinion => {
    const opening = random.chance(0.6) ? random.pick(OPENINGS) : '';
    const closing = !opening || random.chance(0.3) ? random.pick(CLOSINGS) : '';
    const body = /[,t]$/.test(opening) ? continuing(opinion.text) : opinion.text;
    return { ...opinion, text: `${opening} ${unstopped(body)}. ${closing}`.trim(), weight: 0.4 };
  };
  return Array.from({ length: 3000 }, () => [
    contrast(random.pick(positive), random.pick(negative)),
    contrast(random.pick(negative), random.pick(positive)),
    courteous(random.pick(negative)),
    courteous(random.pick(neutral)),
  ]).flat();
}

/** The `later` sentences of long opinions are labelled too roughly for any but the teacher. */
export function makeOpinions(
  data: string,
  labelled: readonly Opinion[],
  lexicon: Lexicon,
  random: Random,
): Record<'words' | 'plain' | 'later' | 'templates' | 'joined', Opinion[]> {
  const polarities = new Map<string, number>();
  const polarityOf = (word: string): number => {
    if (!polarities.has(word)) polarities.set(word, sentenceSentiment([word]));
    return polarities.get(word) ?? 0;
  };
  const listed = [...new Set(labelled.flatMap(({ text }) => wordsOf(text)))].filter(
    (word) => Math.abs(polarityOf(word)) > 0.3,
  );
  const isAdjective = (word: string): boolean => {
    const entry = lexicon.lookUp(word);
    return (entry & FACT.adjective) !== 0 && !(entry & FACT.verb) && rankOf(entry) < COMMON_RANKS;
  };
  const words = listed.map((text): Opinion => ({
    text,
    domain: 'made',
    chances: polarityOf(text) > 0 ? [0, 0.2, 0.8] : [0.8, 0.2, 0],
    weight: 0.5,
  }));
  const plain = plainStatements(data, polarityOf, random);
  const later = sentencesOfOpinions(labelled, polarityOf, random);
  return {
    words,
    plain,
    later,
    templates: fromTemplates(listed.filter(isAdjective), polarityOf, random),
    joined: joined([...labelled, ...plain, ...later], random),
  };
}
