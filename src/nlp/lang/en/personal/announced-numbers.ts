// Numbers whose kind the words before them give: "my policy number is AB 1234".
import type { LabelledSpan } from '../../../analysis.js';
import { findPhoneNumbers } from '../../../entities/phone-numbers.js';
import { matchAt } from '../../../match-at.js';
import { FACT } from '../../../model/lexicon.js';
import { anyOf, digitsOf, readAtMatches, textAt } from '../../../personal/matches.js';
import type { WordFacts } from '../../../personal/word-facts.js';
import { NUMERIC_DATE } from '../dates.js';
import { explainsNumber, isQuantity } from './quantities.js';

const CUES = {
  IBAN: 'iban',
  CARD: 'card, cc, visa, mastercard, amex, maestro, credit, debit',
  SECRET:
    'pin, otp, cvv2?, cvc, passcode, security code, verification code, access code, one time code, login code, your code',
  PHONE: `phone, telephone, tel, ph, mobile, mob, cell, cellphone, landline, fax, whatsapp, call, ring, dial, text, reach,
    contact, ext, extension`,
  DATE: 'dob, d\\.o\\.b, birth date, date of birth, birthday, born, exp, expiry, expires, expiration',
  ADDRESS: 'zip, zip code, post code, postal code, pin code, eircode',
  ID: `id, id card, identity card, identification, ssn, sin, social, social security, national insurance, ni, nino, nhs, medicare,
    medicaid, aadhaa?r, pan, pesel, nip, tin, ein, vat, tax, passport, licen[cs]e, dl, permit, plate, registration, vin, imei,
    serial, account, acct?, a/c, ac, savings, checking, routing, sort code, bsb, policy, claim, case, ticket, incident, complaint,
    application, docket, file, (?<!for )ref(?:erence)?, booking, reservation, confirmation, pnr, order, invoice, receipt, tracking,
    transaction, member, membership, customer, client, patient, mrn, record, employee, badge, student, loan, mortgage,
    contract, plot, subscriber, insurance, number, no, nos, last (?:4|four) digit`,
};
const LABELS = Object.keys(CUES);

/** These may come between a cue and its number. The first kind says that a number does follow. */
const NUMBERING = anyOf('numbers?, num, nos?, nr, ids?, code, ref, reference, ending, ends, digits?');
const LINKING =
  anyOf(`is, was, are, it, it['’]?s, 's, be, will, would, should, as, the, my, our, your, his, her, their, of, in,
  with, on, at, to, me, us, him, them, back, card, last, four, 4(?= digit), new, old, date, value, here, follows`);
const MARKS = String.raw`[\s:=#"'“.,(>*-]{0,6}?`;

const CUE = new RegExp(
  String.raw`(?<![a-z\d])(?:${Object.values(CUES)
    .map((cues) => `(${anyOf(cues)})`)
    .join(
      '|',
    )})s?(?=[^\d]{0,120}\d)(?<link>(?:${MARKS}_?(?:${NUMBERING}|${LINKING})(?![a-z])){0,6})(?![a-z])`,
  'gi',
);
/** In a table or a form the value may have a line of its own. */
const BEFORE_VALUE =
  /\.?["']?(?:\s{1,4}(?=[\w -]{4,30}(?:[\r\n]|$))|[^\S\n]{0,3})(?:[:=#>*(-][\s:=#*-]{0,5})?["'“(]?(?=[\p{L}\d+])/uy;
const BARE_CUE = /^(?:number|nos?)$/i;
const SAYS_NUMBER = new RegExp(`${NUMBERING}|[#:=]`, 'i');

const GROUP =
  /[ (]{0,2}\+?[\p{L}\d]{1,64}(?:(?:[-/._]|\) ?| - )(?=[\p{L}\d])(?!\p{Lu}?\p{Ll}{2,}\b)[\p{L}\d]{1,64}){0,10}/uy;
const MOST_GROUPS = 16;
const AND_ANOTHER = /(?:,? (?:and|or)|,) #?(?=\p{L}{0,4}\d[\d/.-]{2})/uy;
const YEAR_OR_ORDINAL =
  /^(?:(?:19|20)[\d]\d|\d+(?:st|nd|rd|th|s|k|x|[ap]m)|\d+\.\d{1,3}|0\.\d+|24\/7|\d+-\d\d?)$/i;

/** Letters that may stand as a group of a number, as in `AB 12 34 C`. */
function areCodeLetters(group: string, facts: WordFacts): boolean {
  if (group.length === 1) return !/[aiI]/.test(group);
  return (
    group.length <= 4 &&
    (group === group.toUpperCase() ? !facts.has(group, FACT.stopWord) : !facts.isOrdinary(group))
  );
}

/** Where the groups of letters and digits that make one number end. */
function valueEnd(text: string, start: number, facts: WordFacts): number {
  let end = start;
  for (
    let at = start, groups = 0, written;
    groups < MOST_GROUPS && (written = textAt(GROUP, text, at));
    groups++
  ) {
    const [group, groupStart] = [written.replace(/^[ (]+/, ''), at];
    at += written.length;
    // What follows a number may be an amount, a time or the next field.
    if (groups > 0 && (written[0] !== ' ' || text[at] === ':' || isQuantity(text, groupStart + 1, at))) break;
    if (/\d/.test(group)) end = at;
    else if (!areCodeLetters(group, facts) || at - end > 10) break;
    else if (end > start && /^[A-Z]+$/.test(group) && (group.length === 1 || !facts.isOrdinary(group)))
      end = at;
  }
  return end;
}

/** The fewest digits of a number of this kind, if the text says that it is a number and if it does not. */
const LEAST_DIGITS: Record<string, readonly [number, number]> = {
  IBAN: [6, 6],
  CARD: [4, 4],
  SECRET: [3, 3],
  PHONE: [4, 7],
  DATE: [4, 4],
  ADDRESS: [2, 2],
  ID: [2, 4],
};

function fits(label: string, value: string, cue: string, saysNumber: boolean): boolean {
  const digits = digitsOf(value).length + Math.min(2, value.replace(/[^a-z]/gi, '').length);
  if (/xx\/|^x+ /i.test(value)) return false;
  // "No. 10" and "number 3" only count.
  if (BARE_CUE.test(cue)) return digits >= 5 && !YEAR_OR_ORDINAL.test(value);
  if (label !== 'DATE' && NUMERIC_DATE.test(value) && !/sort/i.test(cue)) return false;
  if (/^ext/i.test(cue)) return /^\d{2,5}$/.test(value);
  if (label === 'PHONE' && /\p{L}{2}/u.test(value) && !/^[\d(+].*-[A-Z]+$/.test(value)) return false;
  if (
    !saysNumber &&
    label !== 'SECRET' &&
    label !== 'DATE' &&
    (YEAR_OR_ORDINAL.test(value) || /^\d\d?000?$/.test(value))
  )
    return false;
  return digits >= LEAST_DIGITS[label][saysNumber ? 0 : 1];
}

/** A number that comes a little later is taken for the answer: "Your account number?" "Sure, it's 58213." */
const ANSWER =
  /[^]{0,120}?(?<![\w$£€.,/:-])([A-Z]{0,4}\d{5,6}|(?<=(?:[Ii]t['’]s|[Ii]t is|are) )(?!19|20)\d{4})(?![\w/:]|[.,-]\d)/y;

function answerAfter(text: string, at: number, label: string): LabelledSpan | undefined {
  const answer = matchAt(ANSWER, text, at)?.[1];
  if (!answer) return undefined;
  const [start, end] = [ANSWER.lastIndex - answer.length, ANSWER.lastIndex];
  return explainsNumber(text, start, end) ? undefined : { start, end, label };
}

export function findAnnouncedNumbers(text: string, facts: WordFacts): LabelledSpan[] {
  if (!/\d/.test(text)) return [];
  return readAtMatches(text, CUE, (match, cueEnd) => {
    const kind = LABELS.findIndex((_, index) => match[index + 1] !== undefined);
    const [label, cue] = [LABELS[kind], match[kind + 1]];
    const isBare = BARE_CUE.test(cue);
    const marks = textAt(BEFORE_VALUE, text, cueEnd);
    const saysNumber = SAYS_NUMBER.test(match.groups?.link + marks);
    // A full stop ends the matter, unless it shortens the cue.
    const isCutOff = marks[0] === '.' && !/\b(?:nos?|nr|num|ref|acct?|tel|ph|mob|ext|exp|b)$/i.test(match[0]);
    const spans: LabelledSpan[] = [];
    for (let start = cueEnd + marks.length; !isCutOff && spans.length < MOST_GROUPS;) {
      const end = valueEnd(text, start, facts);
      if (
        end === start ||
        explainsNumber(text, start, end) ||
        !fits(label, text.slice(start, end), cue, saysNumber)
      )
        break;
      const isBracketed = text[start - 1] === '(' && text.slice(start, end).includes(')');
      const isDialled = isBare && findPhoneNumbers(text, start - Number(isBracketed), end).length > 0;
      spans.push({ start: start - Number(isBracketed), end, label: isDialled ? 'PHONE' : label });
      const another = textAt(AND_ANOTHER, text, end);
      if (!another) break;
      start = end + another.length;
    }
    return spans.length === 0 && /number|digits|\bid$/i.test(match[0])
      ? answerAfter(text, cueEnd, label)
      : spans;
  });
}
