// User names, passwords and keys that the text announces.
import type { LabelledSpan } from '../../../analysis.js';
import { FACT } from '../../../model/lexicon.js';
import { anyOf, holdsAt, readAtMatches, textAt } from '../../../personal/matches.js';
import type { WordFacts } from '../../../personal/word-facts.js';

const PHRASES = anyOf('pass phrase, security answer, maiden name');
const SECRETS = anyOf(`pass word, passwd, passcode, pwd, pw, pass(?=[:=]),
  (?:api|access|secret|private|licen[cs]e|product|activation|recovery|wifi|encryption) key`);
const USERS = anyOf(`user name, user id, uid, login name, screen name, account name, gamer tag,
  (?:log|logged|sign|signed) (?:in|on) as`);

/** These are everyday words too, and "User:" starts a turn in a chat. */
const VAGUE_SECRETS = anyOf('secret, token, bearer, credentials');
const VAGUE_USERS = anyOf(
  'user, login, logon, handle, nickname, skype, instagram, discord, telegram, snapchat, account for',
);

/** "Your password for the portal has been changed to". */
const VERBS = String.raw`(?:['’]s)?(?: (?:for|on|to) (?:\w{1,20} ){0,2}?\w{1,20}(?= is |:))?(?: (?:is|was|has|been|now|still|will|be|(?:re)?set(?: to)?|changed to)\b){0,5}`;

const CUE = new RegExp(
  String.raw`(?:(?<![a-z])|(?=passw))(?:(?<secret>(?<phrase>${PHRASES})|${SECRETS})|${USERS}|(?<vague>(?<vagueSecret>${VAGUE_SECRETS})|${VAGUE_USERS}))` +
    String.raw`(?<verbs>${VERBS})(?<marks>["']?(?: ?(?:=>|[:=])\s{0,3}| - | value=| {1,2}))(?=\S)`,
  'gi',
);
const QUOTED = /["'“‘`][^\n"'”’`]{1,200}["'”’`](?!\w)/y;
const VALUES = {
  phrase: /[^\n.,;]{1,200}/y,
  // In a connection string or a query the next field follows at once.
  secret: /(?:(?![;&]\w{1,30}=)\S){1,500}(?<![.,;:"'?])/y,
  user: /[\p{L}\d_][\p{L}\d_.\\@-]{0,63}(?<![.-])/uy,
};
const ENDS_A_CLAUSE = /[.,;!)]|\s{0,3}(?:\n|$)| (?:and|but|if|so|with|please|thanks)\b/iy;
const NO_VALUE = /^(?:[*•x.]+|[^\p{L}\d]+|<[A-Z]+>)$/iu;
const PLAIN_WORD = /^\(?(\p{Lu}+|\p{L}\p{Ll}*)(?:['’]\p{L}+|[-/]\p{L}+)?[!)]*$/u;

/** As in "my password is wrong", "was changed" or "isn't". */
function describes(word: string, facts: WordFacts): boolean {
  if (/(?:ed|ing)$/i.test(word) && facts.isOrdinary(word)) return true;
  return (
    facts.has(word, FACT.adjective | FACT.adverb | FACT.stopWord) ||
    /^(?:is|was|does|did|wo|has)n$/i.test(word)
  );
}

/** Where the text does not say outright that a value follows, only what is no word of any kind is taken for one. */
function isValue(value: string, isStated: boolean, facts: WordFacts): boolean {
  if (value.length < 3 || NO_VALUE.test(value)) return false;
  const word = PLAIN_WORD.exec(value)?.[1];
  if (!word) return true;
  if (describes(word, facts)) return false;
  const isWord = [word, word.replace(/s$/, '')].some(
    (form) => facts.isOrdinary(form) || facts.has(form, FACT.noun | FACT.verb),
  );
  return isStated || (!isWord && word.length > 3 && word === word.toLowerCase());
}

export function findCredentials(text: string, facts: WordFacts): LabelledSpan[] {
  return readAtMatches(text, CUE, ({ 0: cue, groups = {} }, start) => {
    const { secret, phrase, vague, vagueSecret, verbs, marks } = groups;
    const label = secret || vagueSecret ? 'SECRET' : 'USERNAME';
    const isField = /[:=]/.test(marks);
    const isSaid = /\b(?:i?s|was|to|be)\b/i.test(verbs) || /as $/i.test(cue);
    const quoted = textAt(QUOTED, text, start);
    if (quoted && (isField || isSaid || !vague))
      return { start: start + 1, end: start + quoted.length - 1, label };

    const value = textAt(
      VALUES[phrase && (isField || isSaid) ? 'phrase' : label === 'SECRET' ? 'secret' : 'user'],
      text,
      start,
    );
    const span = { start, end: start + value.length, label };
    if (marks.includes('=')) return value && !NO_VALUE.test(value) ? span : undefined;
    if (vagueSecret && !/\d.*\p{L}|\p{L}.*\d|\d{4}/u.test(value)) return undefined;
    const isStated = !vague && (isField || (isSaid && holdsAt(ENDS_A_CLAUSE, text, span.end)));
    return isValue(value, isStated, facts) ? span : undefined;
  });
}
